// A program must get each signal once: many take a second Ctrl-C to mean "stop now". A signal to the
// process group, as from a terminal, reaches it unaided; one to srcd alone must be passed on. Node
// cannot tell the two apart, so an idle `cat` sits in the group, and shows by dying that it got one.
// The alternative, to have the program report its signals, needs a timeout for when it is busy.
import { spawn } from "node:child_process";

const isWindows = process.platform === "win32";

const SIGNALS: NodeJS.Signals[] = isWindows
  ? ["SIGINT", "SIGBREAK", "SIGHUP"]
  : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"];

/** Dismisses a witness, and tells which signal had ended it, if any had. */
type Witness = () => Promise<NodeJS.Signals | null>;

function startWitness(): Witness {
  const cat = spawn("/bin/cat", { stdio: ["pipe", "ignore", "ignore"] });
  const ended = new Promise<NodeJS.Signals | null>((resolve) => {
    // Without `cat`, every signal is passed on.
    cat.on("error", () => resolve(null)).on("exit", (_, signal) => resolve(signal));
  });
  return () => {
    cat.stdin?.destroy();
    return ended;
  };
}

/**
 * Takes over the signals that would end this process. `reachedGroup` says that its children have
 * had this one already. Returns the function that gives the signals back.
 */
export function catchSignals(
  listener: (signal: NodeJS.Signals, reachedGroup: boolean) => void,
): () => Promise<void> {
  // A Windows console sends each of these to every process on it.
  let witness = isWindows ? undefined : startWitness();
  const onSignal = async (signal: NodeJS.Signals): Promise<void> => {
    if (!witness) return listener(signal, true);
    const verdict = witness();
    witness = startWitness();
    listener(signal, (await verdict) === signal);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return async () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    await witness?.();
  };
}
