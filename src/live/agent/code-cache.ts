// Has Node's compile cache keep V8's code for the modules that start-up loads. Needs Node 22.10.
import Module from "node:module";
import type { CodeCache } from "../pipes.js";
import { items, keys, setTimeout } from "./builtins.js";
import { loader } from "./packages/loader.js";
import { precompile, takeSlice } from "./packages/precompile.js";

/** Node writes the cache only when a process exits by itself, which a server seldom does. */
const WRITE_AFTER_MS = { first: 2000, again: 10_000 };
/** `module.constants.compileCacheStatus.ENABLED`, which Node 20 lacks. */
const ENABLED = 1;

const { enableCompileCache, flushCompileCache } = Module as unknown as {
  enableCompileCache(folder: string): { status: number };
  flushCompileCache?(): void;
};

/** The folder of a cache that is to be filled after start-up. */
let postponed: string | undefined;

export function useCodeCache({ folder, fillsLater }: CodeCache): void {
  if (!flushCompileCache) return;
  if (fillsLater) postponed = folder;
  else enableCompileCache(folder);
}

/** Call it when the program starts, since a waiting process writes no file. */
export function saveCodeCacheLater(): void {
  if (!flushCompileCache) return;
  setTimeout(postponed === undefined ? flushCompileCache : fill, WRITE_AFTER_MS.first).unref();
  setTimeout(flushCompileCache, WRITE_AFTER_MS.again).unref();
}

/**
 * Node caches a module as it compiles it, so each is compiled again. V8 answers from memory, and
 * the entry then also holds the functions that start-up has run.
 */
function fill(): void {
  // The program may have chosen a folder of its own.
  if (enableCompileCache(postponed!).status !== ENABLED) return;
  // Node would tie each source map to the second module, and drop it with that.
  if (process.sourceMapsEnabled) return;
  const steps = compileLoaded();
  const slice = (): void => {
    if (takeSlice(steps)) setTimeout(slice, 0).unref();
    else flushCompileCache!();
  };
  slice();
}

function* compileLoaded(): Generator<void> {
  for (const file of items(keys(loader._cache))) yield void precompile(file);
}
