import { Idle } from "../../daemon/idle.js";

/** The work that makes a later save or restart quicker, the most useful first. */
const KINDS = ["pool", "resolutions", "standby", "cache", "tree", "warmUp", "map"] as const;

export type IdleJobs = Idle<(typeof KINDS)[number]>;

export function createIdleJobs(): IdleJobs {
  // A job that fails is done again when its result is needed, and the fault is reported then.
  return new Idle(KINDS, () => {});
}
