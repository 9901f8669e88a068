import fs from "node:fs";
import { isMainThread } from "node:worker_threads";
import { encode } from "../messages.js";
import { LOADER_FD, MAIN_FD, type Questions, type Reports } from "../pipes.js";

// Taken now, before the agent or the program can wrap them.
const { readSync, writeSync } = fs;

const fd = isMainThread ? MAIN_FD : LOADER_FD;
const buffer = Buffer.allocUnsafe(1 << 16);
/** What has been read beyond the last answer's line. */
let surplus: Buffer = Buffer.alloc(0);

function send(message: unknown[]): void {
  const bytes = Buffer.from(encode(message));
  for (let sent = 0; sent < bytes.length;) sent += writeSync(fd, bytes, sent);
}

export function tell<K extends keyof Reports>(name: K, ...args: Parameters<Reports[K]>): void {
  try {
    send([name, ...args]);
  } catch {
    // srcd has gone, and the program is about to follow.
  }
}

/** Asks srcd and blocks for the answer, as `require` and a stack trace must. Throws if it has gone. */
export function ask<K extends keyof Questions>(
  name: K,
  ...args: Parameters<Questions[K]>
): ReturnType<Questions[K]> {
  send([name, ...args]);
  const chunks: Buffer[] = [];
  for (;;) {
    const chunk = buffer.subarray(0, read(buffer));
    const end = chunk.indexOf(0x0a);
    if (end >= 0) {
      surplus = chunk.subarray(end + 1);
      return JSON.parse(Buffer.concat([...chunks, chunk.subarray(0, end)]).toString());
    }
    chunks.push(Buffer.from(chunk));
  }
}

/** The text that follows the last answer. */
export function receive(bytes: number): string {
  const whole = Buffer.allocUnsafe(bytes);
  for (let length = surplus.copy(whole); length < bytes;) length += read(whole.subarray(length));
  return whole.toString();
}

function read(into: Buffer): number {
  try {
    const length = readSync(fd, into);
    if (length === 0) throw new Error("srcd is no longer running");
    return length;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EINTR") return read(into);
    throw error;
  }
}
