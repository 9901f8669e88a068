// Runs first in a live program, and in its workers and forked processes, which inherit Node's flags.
import { isMainThread } from "node:worker_threads";
import { CHANNEL_VARIABLE } from "../live/protocol.js";
import { followParent } from "../run/lifeline.js";

if (isMainThread && process.env[CHANNEL_VARIABLE]) {
  delete process.env[CHANNEL_VARIABLE];
  followParent();
  await (await import("../live/agent/agent.js")).startAgent();
} else {
  await import(`../register.js${new URL(import.meta.url).search}`);
}
