// Runs first in a live program, and in its workers and forked processes, which inherit Node's flags.
import { isMainThread } from "node:worker_threads";
import { type Mode, MODE_VARIABLE } from "../live/pipes.js";
import { exists, followParent, PARENT_VARIABLE } from "../run/lifeline.js";
import { loadOwnModule } from "../run/own-module.js";

const mode = isMainThread ? (process.env[MODE_VARIABLE] as Mode | undefined) : undefined;
const parent = Number(process.env[PARENT_VARIABLE]);
delete process.env[MODE_VARIABLE];

// srcd was killed while this process booted, so nobody wants the program to run.
if (mode && !exists(parent)) process.exit(1);

// Under `--test`, another Node stands between the two, and does not hand on the agent's pipes.
if (mode && process.ppid === parent) {
  followParent();
  const agent = new URL("../live/agent/agent.js", import.meta.url).href;
  const { startAgent } = await loadOwnModule<typeof import("../live/agent/agent.js")>(agent);
  await startAgent(mode);
} else {
  await import(`../register.js${new URL(import.meta.url).search}`);
}
