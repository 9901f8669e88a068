import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Launch, Running } from "../live/supervisor/running.js";
import { locateConfig } from "../project/load.js";
import { mirrorExit } from "../run/child.js";
import { type Invocation, UsageError } from "./invocation.js";
import { programOf } from "./program.js";
import { Status } from "../report/status.js";

const require = createRequire(import.meta.url);

/** `srcd watch <entry>`. Runs until a signal, and leaves standard input and output to the program. */
export async function run(invocation: Invocation): Promise<number> {
  const { project, json, outDir, "no-cache": noCache } = invocation.options;
  if (outDir !== undefined) throw new UsageError("With an entry, nothing is written to --outDir.");
  const program = programOf(invocation);
  const configFile = locateConfig(project);
  const preload = new URL("./live-preload.js", import.meta.url);
  if (project !== undefined) preload.searchParams.set("project", configFile);
  if (json) preload.searchParams.set("json", "");
  if (noCache) preload.searchParams.set("no-cache", "");

  const launch: Launch = { program, preload, folder: mkdtempSync(join(tmpdir(), "srcd-live-")) };
  const first = { start: performance.now(), running: new Running(launch, "run") };
  // Node boots for the program while the rest of srcd loads.
  const { supervise } = require("./live-session.js") as typeof import("./live-session.js");
  const exit = await supervise(invocation.options, configFile, launch, first).finally(() =>
    rmSync(launch.folder, { recursive: true, force: true }),
  );
  return exit ? mirrorExit(exit) : Status.ok;
}
