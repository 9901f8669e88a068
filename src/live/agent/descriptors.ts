// Reads and writes a file descriptor, whatever the program has done to `fs`. mock-fs goes below
// that module and replaces the functions of Node's own binding, so those are put back for each
// call.
import fs from "node:fs";

type Binding = Record<"read" | "writeBuffer", unknown>;

const { readSync, writeSync } = fs;
const binding = fsBinding();
const originals = { read: binding.read, writeBuffer: binding.writeBuffer };

function fsBinding(): Binding {
  const { emitWarning } = process;
  // It is deprecated, and `--pending-deprecation` would say so.
  process.emitWarning = () => {};
  try {
    return (process as unknown as { binding(name: string): Binding }).binding("fs");
  } catch {
    // Then no mock can get at it either.
    return { read: undefined, writeBuffer: undefined };
  } finally {
    process.emitWarning = emitWarning;
  }
}

function unmocked(name: keyof Binding, call: () => number): number {
  const current = binding[name];
  if (current === originals[name]) return call();
  binding[name] = originals[name];
  try {
    return call();
  } finally {
    binding[name] = current;
  }
}

export const readFrom = (fd: number, into: Buffer): number =>
  unmocked("read", () => readSync(fd, into));

export const writeTo = (fd: number, bytes: Buffer, offset: number): number =>
  unmocked("writeBuffer", () => writeSync(fd, bytes, offset));
