// The parts of srcd that need TypeScript, loaded at the first miss. That takes `require`, since a
// miss may come in the middle of a program's own `require`.
import { isAscii } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { dirname } from "node:path";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import type { Compiler } from "../compiler/compiler.js";
import type { ReadProject } from "../project/load.js";
import { keyOf, type Store } from "./store.js";
import { typescriptVersion } from "./version.js";

const require = createRequire(import.meta.url);

let saveBytecode: (() => void) | undefined;

export function loadTsconfigReader(store: Store | undefined): ReadProject {
  if (store) loadTypeScript(store);
  return (require("../project/tsconfig.js") as { readTsconfig: ReadProject }).readTsconfig;
}

export function loadCompiler(store: Store | undefined): typeof Compiler {
  if (store) loadTypeScript(store);
  return (require("../compiler/compiler.js") as { Compiler: typeof Compiler }).Compiler;
}

/** Call it after a compile. V8 compiles lazily, so only then does it hold the parser's bytecode. */
export function keepBytecode(): void {
  saveBytecode?.();
  saveBytecode = undefined;
}

/** A module inside the function that CommonJS gives it. Wrapping the text instead would copy 9 MB. */
function readWrapped(filename: string): Buffer {
  const [open, close] = Module.wrap("\0").split("\0") as [string, string];
  const descriptor = openSync(filename, "r");
  try {
    const bytes = Buffer.allocUnsafe(open.length + fstatSync(descriptor).size + close.length);
    let length = bytes.write(open);
    for (let read; (read = readSync(descriptor, bytes.subarray(length))) > 0;) length += read;
    bytes.write(close, length);
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

/** Puts TypeScript where `require` will find it, from V8's bytecode if the store has that. */
function loadTypeScript(store: Store): void {
  const filename = require.resolve("typescript");
  if (require.cache[filename]) return;
  const bytes = readWrapped(filename);
  const source = bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
  const { cachedDataVersionTag } = require("node:v8") as typeof import("node:v8");
  // V8 checks only the length of the text, so a patched TypeScript must get a key of its own.
  const engine = `${process.version} ${process.arch} ${cachedDataVersionTag()}`;
  const key = keyOf("bytecode", engine, typescriptVersion(), `${bytes.length} ${crc32(bytes)}`);
  const cachedData = store.read(key);
  const script = new Script(source, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    saveBytecode = () => store.write(key, script.createCachedData());
  }
  const module = new Module(filename);
  const load = script.runInThisContext() as (...scope: unknown[]) => void;
  load(module.exports, createRequire(filename), module, filename, dirname(filename));
  require.cache[filename] = Object.assign(module, { filename, loaded: true });
}
