// Runs first in a live program, and in its workers and forked processes, which inherit Node's flags.
import { isMainThread, threadId } from "node:worker_threads";
import { type Address, connect } from "../live/agent/ask.js";
import { agentId, type Mode, MODE_VARIABLE } from "../live/pipes.js";
import { exists, followParent, PARENT_VARIABLE } from "../run/parent.js";
import { loadOwnModule } from "../run/own-module.js";

const { search, searchParams } = new URL(import.meta.url);
const given = process.env[MODE_VARIABLE] as Mode | undefined;
const mode = given ?? "run";
const parent = isMainThread ? Number(process.env[PARENT_VARIABLE]) : NaN;
// All that a detached process starts is detached too.
if (mode !== "detached") delete process.env[MODE_VARIABLE];

// srcd was killed while this process booted, so nobody wants the program to run.
if (parent && !exists(parent)) process.exit(1);

// Under `--test`, another Node stands between srcd and this process, and does not hand on the pipes.
const address: Address | undefined =
  process.ppid === parent
    ? undefined
    : { socket: searchParams.get("socket")!, agent: agentId(process.pid, threadId) };
const isConnected =
  mode !== "detached" &&
  (await connect("questions", address).then(
    () => true,
    () => false,
  ));

if (isConnected) {
  if (isMainThread) followParent();
  const agent = new URL("../live/agent/agent.js", import.meta.url).href;
  const { startAgent } = await loadOwnModule<typeof import("../live/agent/agent.js")>(agent);
  await startAgent({ mode, preload: import.meta.url, address });
} else if (mode === "wait") process.exit(1);
else await import(`../register.js${search}`);
