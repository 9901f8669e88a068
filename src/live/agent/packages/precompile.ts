// Has V8 compile packages' CommonJS modules, and runs none of them. V8 keeps the code in memory, and
// uses it when Node compiles the same text again.
import Module from "node:module";
import { isPackageScript } from "../../../run/hooks.js";
import type { Compilable } from "../../../run/preload.js";
import {
  apply,
  defineProperty,
  deleteProperty,
  getOwnPropertyDescriptor,
  now,
  setImmediate,
  setTimeout,
} from "../builtins.js";
import { readFileSync } from "../files.js";
import { loader, moduleFor } from "./loader.js";

/** With a warm cache, srcd is ready by then. */
const BEGIN_AFTER_MS = 15;
/** The longest that other work waits, apart from one large module. */
const SLICE_MS = 2;

/** These only guess. What they find in error costs time that the program would have spent waiting. */
const IMPORTED = /^import\s(?!type\s)[^"']*["']([^"'.][^"']*)/gm;
const REQUIRED = /\brequire\(["']([^"']+)["']\)/g;

// Taken before srcd or the program hooks them.
const { _resolveFilename: resolveFilename } = loader;
const { _compile: compileAndRun } = Module.prototype as Compilable;

/** Compiles the packages that the entry seems to import, until `isWanted` says no more. */
export async function precompileImports(entry: string, isWanted: () => boolean): Promise<void> {
  // It takes two turns to be sure that the event loop has read what srcd has sent.
  await turn().then(turn);
  for (const end = now() + BEGIN_AFTER_MS; isWanted() && now() < end;)
    await new Promise((resolve) => setTimeout(resolve, 1));
  if (!isWanted()) return;
  const steps = compileImports(entry, IMPORTED, sourceOf(entry), new Set());
  while (isWanted() && takeSlice(steps)) await turn();
}

const turn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Takes steps for a moment, and returns whether any are left. */
export function takeSlice(steps: Iterator<void>): boolean {
  // Node warns in one of two ways, of a file that is not CommonJS or that the program never requires.
  const restoreEmit = silence("emit");
  const restoreEmitWarning = silence("emitWarning");
  try {
    for (const end = now() + SLICE_MS; now() < end;) if (steps.next().done) return false;
    return true;
  } finally {
    restoreEmit();
    restoreEmitWarning();
  }
}

/** Makes a method of `process` do nothing. Returns how to put it back. */
function silence(name: string): () => void {
  const before = getOwnPropertyDescriptor(process, name);
  defineProperty(process, name, { value: () => {}, configurable: true });
  return () => (before ? defineProperty(process, name, before) : deleteProperty(process, name));
}

/** In the order that `require` would go. */
function* compileImports(
  importer: string,
  pattern: RegExp,
  source: string,
  seen: Set<string>,
): Generator<void> {
  const parent = moduleFor(importer);
  for (const [, specifier] of source.matchAll(pattern)) {
    const file = resolve(specifier!, parent);
    if (file === undefined || seen.has(file)) continue;
    seen.add(file);
    const text = precompile(file);
    yield;
    yield* compileImports(file, REQUIRED, text, seen);
  }
}

/** Gives the file's text, which is empty for anything but a package's script. */
export function precompile(file: string): string {
  if (!isPackageScript(file) || !/\.c?js$/.test(file)) return "";
  const source = sourceOf(file);
  const module = new Module(file);
  // Node cannot run a module without reading its `exports`.
  defineProperty(module, "exports", {
    get() {
      throw null;
    },
  });
  try {
    apply(compileAndRun, module, [source, file, "commonjs"]);
  } catch {
    // That was the getter, or the file is not CommonJS.
  }
  return source;
}

function resolve(specifier: string, parent: Module): string | undefined {
  try {
    return apply(resolveFilename, Module, [specifier, parent]);
  } catch {
    return undefined;
  }
}

function sourceOf(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return "";
  }
}
