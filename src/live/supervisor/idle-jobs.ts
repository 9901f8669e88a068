import { Idle } from "../../daemon/idle.js";

/** The work that makes a later save or restart quicker, the most useful first. */
const KINDS = [
  "pool", // End the threads that compiled for a first start.
  "resolutions", // Store what specifiers meant.
  "standby", // Start a waiting process.
  "cache", // Store a compiled file.
  "tree", // Build a file's trees ahead of its first save.
  "warmUp", // Run sample saves, so that V8 has compiled their code.
  "map", // Write a script's source map, for a debugger that attaches later.
  "garbage", // Collect it, so that the next save reuses memory and has no page faults.
] as const;

export type IdleJobs = Idle<(typeof KINDS)[number]>;

export function createIdleJobs(): IdleJobs {
  // Errors are not shown. A save that needs a failed job's result does the work again, and reports it.
  return new Idle(KINDS, () => {});
}
