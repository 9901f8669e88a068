import { Child, mirrorExit, type Program } from "../run/child.js";
import { parentSerialization, relayMessages } from "../run/relay.js";
import { catchSignals } from "../run/signals.js";

/** `srcd run` where the program needs a process of its own. Gives the exit status. */
export async function runChild(program: Program, preload: string): Promise<number> {
  const releaseSignals = catchSignals((signal, reachedGroup) => {
    if (!reachedGroup) child.process.kill(signal);
  });
  const serialization = parentSerialization();
  const extraStdio = serialization && ["ipc" as const];
  const child = new Child(program, { preload, extraStdio, serialization });
  const relayed = serialization && relayMessages(child.process);
  const exit = await child.exited.finally(releaseSignals);
  await relayed;
  return mirrorExit(exit);
}
