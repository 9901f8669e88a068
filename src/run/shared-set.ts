import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { hash } from "../syntax/text/hash.js";

/** A set of texts, by their hashes, that threads can add to without waiting for each other. */
export type SharedSet = BigUint64Array;

/** More warnings than anyone would read. Past it, a text may count as new more than once. */
const CAPACITY = 1024;

/** The set of this name that the thread inherited, or a new one that its workers will. */
export function sharedSet(name: string): SharedSet {
  const set =
    (getEnvironmentData(name) as SharedSet | undefined) ??
    new BigUint64Array(new SharedArrayBuffer(CAPACITY * BigUint64Array.BYTES_PER_ELEMENT));
  setEnvironmentData(name, set);
  return set;
}

/** Tells whether the text is new. `loadHasher` must have finished. */
export function addShared(set: SharedSet, text: string): boolean {
  const member = hash(text) || 1n;
  for (let slot = 0; slot < set.length; slot++) {
    const held = Atomics.compareExchange(set, slot, 0n, member);
    if (held === 0n || held === member) return held === 0n;
  }
  return true;
}
