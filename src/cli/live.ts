import { rmSync } from "node:fs";
import { createRequire } from "node:module";
import { makeWatchFolder } from "../control/watch-folder.js";
import { AgentServer } from "../live/supervisor/agent-server.js";
import { type Launch, RunProcess } from "../live/supervisor/run-process.js";
import { locateConfig } from "../project/load.js";
import { mirrorExit } from "../run/child.js";
import { STOP_GRACE_MS } from "../run/parent.js";
import { type Invocation, UsageError } from "./invocation.js";
import { preloadFor, programOf } from "./program.js";
import { ExitStatus } from "../report/exit-status.js";

const require = createRequire(import.meta.url);

/** `srcd watch <entry>`. Runs until a signal, and leaves standard input and output to the program. */
export async function run(invocation: Invocation): Promise<number> {
  const { project, outDir, "kill-timeout": timeout } = invocation.options;
  if (outDir !== undefined) throw new UsageError("With an entry, nothing is written to --outDir.");
  if (timeout !== undefined && !/^\d{1,9}$/.test(timeout))
    throw new UsageError("--kill-timeout needs a whole number of milliseconds.");
  const program = programOf(invocation);
  const configFile = locateConfig(project);
  const preload = preloadFor(new URL("./live-preload.js", import.meta.url), invocation);

  const folder = makeWatchFolder();
  const agents = new AgentServer(folder);
  preload.searchParams.set("socket", agents.address);
  const killTimeoutMs = timeout === undefined ? STOP_GRACE_MS : Number(timeout);
  const launch: Launch = { program, preload, folder, agents, killTimeoutMs };
  const first = { start: performance.now(), running: new RunProcess(launch, "run") };
  // Node boots for the program while the rest of srcd loads.
  const { supervise } = require("./live-session.js") as typeof import("./live-session.js");
  const exit = await supervise(invocation.options, configFile, launch, first).finally(() => {
    agents.close();
    rmSync(folder, { recursive: true, force: true });
  });
  return exit ? mirrorExit(exit) : ExitStatus.ok;
}
