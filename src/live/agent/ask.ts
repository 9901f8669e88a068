import { readSync, writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { encode } from "../messages.js";
import { LOADER_FD, MAIN_FD, type Questions } from "../protocol.js";

const fd = isMainThread ? MAIN_FD : LOADER_FD;
const buffer = Buffer.allocUnsafe(1 << 16);

/** Asks srcd and blocks for the answer, as `require` and a stack trace must. Throws if it has gone. */
export function ask<K extends keyof Questions>(
  name: K,
  ...args: Parameters<Questions[K]>
): ReturnType<Questions[K]> {
  const question = Buffer.from(encode([name, ...args]));
  for (let sent = 0; sent < question.length;) sent += writeSync(fd, question, sent);
  const chunks: Buffer[] = [];
  do {
    const length = read();
    if (length === 0) throw new Error("srcd is no longer running");
    chunks.push(Buffer.from(buffer.subarray(0, length)));
  } while (chunks.at(-1)!.at(-1) !== 0x0a);
  return JSON.parse(Buffer.concat(chunks).toString());
}

function read(): number {
  try {
    return readSync(fd, buffer);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EINTR") return read();
    throw error;
  }
}
