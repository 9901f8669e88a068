import fs from "node:fs";
import { threadId } from "node:worker_threads";
import { crc32 } from "node:zlib";
import { hash, hex } from "../syntax/text/hash.js";

/** Each first digit of a key has a folder with its own limit, so a sweep lists only one of them. */
const SHELVES = 16;
/** Room for some twenty projects of a quarter of a million lines, each built and run. */
const MAX_BYTES = 512 * 1024 * 1024;
/** The disk that the smallest file takes. */
const BLOCK_BYTES = 4096;
const DAY_MS = 24 * 60 * 60 * 1000;
/** What has gone unused this long most likely belongs to an old srcd or a deleted branch. */
const MAX_AGE_MS = 30 * DAY_MS;
const CHECKSUM_BYTES = 4;
/** Only the owner may write, whatever the umask: cached code is run. */
const FILE_MODE = 0o644;
const FOLDER_MODE = 0o755;

/** The folder may be the user's own, and nothing else in it is ever deleted. */
const OWN_FILE = /^[\da-f]{16}\.srcd(?:\.\d+-\d+)?$/;

/** `loadHasher` must have finished. */
export function keyOf(...parts: string[]): string {
  return hex(hash(parts.join("\0")));
}

/**
 * Bytes by key, in a folder that any number of processes may share. A read gives exactly what some
 * write gave for that key, or nothing. No method throws: a cache that fails is a cache that misses.
 */
export class Store {
  readonly #folder: string;
  readonly #bucketBytes: number;
  /** What this process has added to each bucket since it last swept it. */
  readonly #added = new Map<string, number>();

  constructor(folder: string, maxBytes: number = MAX_BYTES) {
    this.#folder = folder;
    this.#bucketBytes = maxBytes / SHELVES;
  }

  /** Only a guess at what `read` would find. */
  has(key: string): boolean {
    return fs.existsSync(this.#fileOf(key));
  }

  read(key: string): Buffer | undefined {
    const file = this.#fileOf(key);
    return attempt(() => {
      const stats = fs.statSync(file, { throwIfNoEntry: false });
      if (!stats) return undefined;
      const bytes = fs.readFileSync(file);
      const rest = bytes.subarray(CHECKSUM_BYTES);
      if (bytes.readUInt32LE() !== crc32(rest, crc32(key))) return undefined;
      attempt(() => markUsed(file, stats));
      return rest;
    });
  }

  write(key: string, data: Buffer): void {
    const file = this.#fileOf(key);
    const bucket = this.#bucketOf(key);
    const temporary = `${file}.${process.pid}-${threadId}`;
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(crc32(data, crc32(key)));
    try {
      this.#makeRoom(bucket, Math.max(data.length, BLOCK_BYTES));
      fs.writeFileSync(temporary, Buffer.concat([checksum, data]), { mode: FILE_MODE });
      fs.renameSync(temporary, file);
    } catch {
      attempt(() => fs.unlinkSync(temporary));
    }
  }

  readJson<T>(key: string): T | undefined {
    const data = this.read(key);
    return data && (JSON.parse(data.toString()) as T);
  }

  writeJson(key: string, value: object): void {
    this.write(key, Buffer.from(JSON.stringify(value)));
  }

  /** A value with long texts beside it, which are neither escaped nor decoded before they are needed. */
  readWithTexts<T>(key: string): { value: T; texts: Buffer[] } | undefined {
    const data = this.read(key);
    if (!data) return undefined;
    let end = data.indexOf(0x0a) + 1;
    const [value, lengths] = JSON.parse(data.toString("utf8", 0, end)) as [T, number[]];
    return { value, texts: lengths.map((length) => data.subarray(end, (end += length))) };
  }

  writeWithTexts(key: string, value: object, texts: Buffer[]): void {
    const head = JSON.stringify([value, texts.map(({ length }) => length)]);
    this.write(key, Buffer.concat([Buffer.from(`${head}\n`), ...texts]));
  }

  #bucketOf(key: string): string {
    return `${this.#folder}/${key[0]}`;
  }

  #fileOf(key: string): string {
    return `${this.#bucketOf(key)}/${key}.srcd`;
  }

  /** A sweep leaves a quarter of the bucket free, and the next comes when that is used up. */
  #makeRoom(bucket: string, bytes: number): void {
    const slack = this.#bucketBytes / 4;
    const added = (this.#added.get(bucket) ?? Infinity) + bytes;
    if (added > slack) {
      fs.mkdirSync(bucket, { recursive: true, mode: FOLDER_MODE });
      sweep(bucket, this.#bucketBytes - Math.max(slack, bytes));
    }
    this.#added.set(bucket, added > slack ? bytes : added);
  }
}

/** Daily is fine enough for a sweep, and spares nearly every read a write. */
function markUsed(file: string, { mtimeMs }: fs.Stats): void {
  const now = new Date();
  if (now.getTime() - mtimeMs > DAY_MS) fs.utimesSync(file, now, now);
}

/** Keeps the most recently used files that fit. */
function sweep(bucket: string, room: number): void {
  const files = fs
    .readdirSync(bucket)
    .filter((name) => OWN_FILE.test(name))
    .flatMap((name) => {
      const path = `${bucket}/${name}`;
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      return stats ? [{ path, used: stats.mtimeMs, size: Math.max(stats.size, BLOCK_BYTES) }] : [];
    });
  for (const { path, used, size } of files.sort((a, b) => b.used - a.used)) {
    room -= size;
    if (room < 0 || Date.now() - used > MAX_AGE_MS) attempt(() => fs.unlinkSync(path));
  }
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
