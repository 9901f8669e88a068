import { locateConfig } from "../project/load.js";
import { Child, mirrorExit } from "../run/child.js";
import { parentSerialization, relayMessages } from "../run/relay.js";
import { catchSignals } from "../run/signals.js";
import type { Invocation } from "./invocation.js";
import { programOf } from "./program.js";

export async function run(invocation: Invocation): Promise<number> {
  const program = programOf(invocation);
  const { project, json, "no-cache": noCache } = invocation.options;
  const preload = new URL("../register.js", import.meta.url);
  if (project !== undefined) preload.searchParams.set("project", locateConfig(project));
  if (json) preload.searchParams.set("json", "");
  if (noCache) preload.searchParams.set("no-cache", "");

  const releaseSignals = catchSignals((signal, reachedGroup) => {
    if (!reachedGroup) child.process.kill(signal);
  });
  const serialization = parentSerialization();
  const extraStdio = serialization && ["ipc" as const];
  const child = new Child(program, { preload: preload.href, extraStdio, serialization });
  const relayed = serialization && relayMessages(child.process);
  const exit = await child.exited.finally(releaseSignals);
  await relayed;
  return mirrorExit(exit);
}
