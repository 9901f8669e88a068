import { Child, mirrorExit } from "../run/child.js";
import { parentSerialization, relayMessages } from "../run/relay.js";
import { catchSignals } from "../run/signals.js";
import type { Invocation } from "./invocation.js";
import { preloadFor, programOf } from "./program.js";

export async function run(invocation: Invocation): Promise<number> {
  const program = programOf(invocation);
  const preload = preloadFor(new URL("../register.js", import.meta.url), invocation);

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
