import xxhash, { type XXHashAPI } from "xxhash-wasm";

let hasher: XXHashAPI | undefined;

/** Must have finished before the first `hash`. */
export async function loadHasher(): Promise<void> {
  hasher ??= await xxhash();
}

export function hash(text: string): bigint {
  return hasher!.h64(text);
}

export function hex(value: bigint): string {
  return value.toString(16).padStart(16, "0");
}

export function combine(hashes: bigint[]): bigint {
  return hasher!.h64Raw(new Uint8Array(new BigUint64Array(hashes).buffer));
}
