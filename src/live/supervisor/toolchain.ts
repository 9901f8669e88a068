// The parts of live mode that need TypeScript. A start from the cache loads none of them.
import { createRequire } from "node:module";
import type { Store } from "../../cache/store.js";
import { loadCompiler } from "../../cache/toolchain.js";

const require = createRequire(import.meta.url);

export function loadPrinter(store: Store | undefined): typeof import("../code/print-module.js") {
  loadCompiler(store);
  return require("../code/print-module.js");
}

let planner: typeof import("../save/plan.js") | undefined;

/** Every save calls this, and even a second `require` of a module takes a tenth of a millisecond. */
export function loadPlanner(store: Store | undefined): typeof import("../save/plan.js") {
  if (!planner) loadCompiler(store);
  return (planner ??= require("../save/plan.js"));
}

export function loadWarmUp(store: Store | undefined): typeof import("../save/warm-up.js") {
  loadCompiler(store);
  return require("../save/warm-up.js");
}

export function loadMaps(): typeof import("../code/maps.js") {
  return require("../code/maps.js");
}
