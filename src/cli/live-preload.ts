// Runs first in a live program, and in its workers and forked processes, which inherit Node's flags.
import { isMainThread } from "node:worker_threads";
import { type Mode, MODE_VARIABLE } from "../live/protocol.js";
import { followParent } from "../run/lifeline.js";

const mode = process.env[MODE_VARIABLE] as Mode | undefined;

if (isMainThread && mode) {
  delete process.env[MODE_VARIABLE];
  followParent();
  await (await import("../live/agent/agent.js")).startAgent(mode);
} else {
  await import(`../register.js${new URL(import.meta.url).search}`);
}
