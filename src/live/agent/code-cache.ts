// Turns on Node's compile cache for the modules that start-up loads. Needs Node 22.10.
import Module from "node:module";
import { items, setTimeout } from "./builtins.js";

/** Node writes the cache only when a process exits by itself, which a server seldom does. */
const WRITE_AFTER_MS = [2000, 10_000];

const { enableCompileCache, flushCompileCache } = Module as unknown as {
  enableCompileCache?(folder: string): unknown;
  flushCompileCache?(): void;
};

export function useCodeCache(folder: string): void {
  if (flushCompileCache) enableCompileCache!(folder);
}

/** Call it when the program starts, since a waiting process writes no file. */
export function saveCodeCacheLater(): void {
  if (flushCompileCache)
    for (const ms of items(WRITE_AFTER_MS)) setTimeout(flushCompileCache, ms).unref();
}
