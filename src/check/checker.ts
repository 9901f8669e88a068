import { fork, type ChildProcess } from "node:child_process";
import { constants, setPriority } from "node:os";
import { problemWith, reasonOf } from "../project/problems.js";
import type { CheckEvent, TypeProblem } from "./events.js";
import type { CheckOptions, CheckMessage, CheckResult } from "./protocol.js";

/** Enough of a crash report to find its cause in. */
const LAST_WORDS = 20_000;

/** A terminal sends these to srcd as well, which is then on its way out. */
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

/**
 * Checks types in another process, so that srcd's own thread and heap never wait for it. Paths in
 * events are absolute.
 */
export class Checker {
  readonly #options: CheckOptions;
  readonly #emit: (event: CheckEvent) => void;
  #child: ChildProcess | undefined;
  #ended: Promise<void> = Promise.resolve();
  #saves = 0;
  /** Tells the last result that was shown from any other. */
  #shown: string | undefined;
  #isClosed = false;

  constructor(options: CheckOptions, emit: (event: CheckEvent) => void) {
    this.#options = options;
    this.#emit = emit;
    this.#start();
  }

  /** Without `watch`, the process ends by itself after one event. */
  get ended(): Promise<void> {
    return this.#ended;
  }

  /** Voids any check that is under way. It also brings back a checker that has crashed. */
  changed(): void {
    if (this.#isClosed) return;
    // A failure to send means that the process is ending, and that is reported when it has.
    if (this.#child) this.#child.send({ saves: ++this.#saves } satisfies CheckMessage, () => {});
    else this.#start();
  }

  close(): Promise<void> {
    this.#isClosed = true;
    // Not a signal: on Windows that would leave it no chance to clear up.
    if (this.#child?.connected) this.#child.disconnect();
    return this.#ended;
  }

  #start(): void {
    const start = performance.now();
    const child = fork(new URL("./main.js", import.meta.url), [JSON.stringify(this.#options)], {
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: withoutInspector(process.env["NODE_OPTIONS"]) },
    });
    // A build waits for the result, and has no save to put first.
    if (this.#options.watch) lowerPriority(child);
    [this.#child, this.#saves, this.#shown] = [child, 0, undefined];
    let stderr = "";
    child.stderr?.on("data", (text) => (stderr = (stderr + text).slice(-LAST_WORDS)));
    const drained = new Promise((resolve) => child.stderr?.on("close", resolve));
    child.on("message", (result: CheckResult) => this.#receive(result));
    this.#ended = new Promise<string | undefined>((resolve) => {
      child.on("error", (error) => resolve(reasonOf(error)));
      child.on("exit", async (code, signal) => {
        await drained;
        const isExpected = this.#options.watch
          ? STOP_SIGNALS.includes(signal ?? "")
          : this.#shown !== undefined;
        const cause = /^.*(?:FATAL ERROR|Error): .*/m.exec(stderr)?.[0];
        resolve(isExpected ? undefined : (cause ?? `it ended with ${signal ?? `status ${code}`}`));
      });
    }).then((failure) => {
      this.#child = undefined;
      if (failure === undefined) return;
      const message = `The type checker failed: ${failure}`;
      const ms = Math.round(performance.now() - start);
      this.#report([problemWith(this.#options.configFile, "error", message)], ms);
    });
  }

  #receive({ saves, revision, problems, ms }: CheckResult): void {
    if (!this.#options.watch && this.#child?.connected) this.#child.disconnect();
    if (saves !== this.#saves) return;
    // Both processes hear of a save, and it may be checked once for each.
    const identity = JSON.stringify([revision, problems]);
    if (identity !== this.#shown) this.#report(problems, ms);
    this.#shown = identity;
  }

  #report(diagnostics: TypeProblem[], ms: number): void {
    if (!this.#isClosed)
      this.#emit({ event: "check", errors: diagnostics.length, diagnostics, ms });
  }
}

/** The port is for the user's program. Other options stay, such as a larger heap. */
function withoutInspector(options: string = ""): string {
  return options.replace(/(?<!\S)--inspect\S*(?:\s+\d+(?!\S))?/g, "");
}

/** At once, since on Linux a priority is a thread's, and reaches only those started later. */
function lowerPriority({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // srcd's own priority is lower still, and the checker has inherited that.
  }
}
