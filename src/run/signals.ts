// A program must get each signal once: many take a second Ctrl-C to mean "stop now". A signal to the
// process group, as from a terminal, reaches it unaided; one to srcd alone must be passed on. Node
// cannot tell the two apart, so an idle shell sits in the group, and says which ones it gets.
// The alternative, to have the program report its signals, needs a timeout for when it is busy.
import { spawn } from "node:child_process";
import type { Writable } from "node:stream";

const isWindows = process.platform === "win32";

const SIGNALS: NodeJS.Signals[] = isWindows
  ? ["SIGINT", "SIGBREAK", "SIGHUP"]
  : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"];

/**
 * Prints the name of each signal, and an empty line for each line of input. A shell runs its traps
 * before its next command, so that line follows every signal that came before the question. A trap
 * can make `read` fail as the end of input does, hence the flag.
 */
const SCRIPT =
  SIGNALS.map((name) => `trap 'echo ${name}; trapped=1' ${name.slice("SIG".length)}\n`).join("") +
  `while trapped=; do if read -r line; then echo; elif [ -z "$trapped" ]; then exit; fi; done`;

/** It survives signals, so it misses none that come while this process is busy. */
class SignalShell {
  readonly #input: Writable | undefined;
  readonly #ended: Promise<void>;
  readonly #unclaimed: string[] = [];
  readonly #questions: (() => void)[] = [];

  constructor() {
    const shell = spawn("/bin/sh", ["-c", SCRIPT], { stdio: ["pipe", "pipe", "ignore"], env: {} });
    let partial = "";
    this.#input = shell.stdin?.on("error", () => {});
    shell.stdout?.on("data", (chunk: Buffer) => {
      const lines = (partial + String(chunk)).split("\n");
      partial = lines.pop()!;
      for (const line of lines) {
        if (line) this.#unclaimed.push(line);
        else this.#questions.shift()?.();
      }
    });
    // Without a shell, every signal is passed on.
    this.#ended = new Promise((resolve) => {
      shell.on("error", () => resolve());
      shell.on("close", (_, signal) => {
        // It had not set its traps yet.
        if (signal) this.#unclaimed.push(signal);
        resolve();
      });
    });
  }

  /** Whether it has had this signal too. Each one that it had counts once. */
  async claim(signal: NodeJS.Signals): Promise<boolean> {
    const answered = new Promise<void>((resolve) => this.#questions.push(resolve));
    this.#input?.write("\n");
    await Promise.race([answered, this.#ended]);
    const index = this.#unclaimed.indexOf(signal);
    if (index >= 0) this.#unclaimed.splice(index, 1);
    return index >= 0;
  }

  dismiss(): Promise<void> {
    this.#input?.end();
    return this.#ended;
  }
}

/**
 * Takes over the signals that would end this process. `reachedGroup` says that its children have
 * had this one already. Returns the function that gives the signals back.
 */
export function catchSignals(
  listener: (signal: NodeJS.Signals, reachedGroup: boolean) => void,
): () => Promise<void> {
  // A Windows console sends each of these to every process on it.
  const signalShell = isWindows ? undefined : new SignalShell();
  const onSignal = async (signal: NodeJS.Signals): Promise<void> =>
    listener(signal, !signalShell || (await signalShell.claim(signal)));
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return async () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    await signalShell?.dismiss();
  };
}
