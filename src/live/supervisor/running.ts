import type { Duplex } from "node:stream";
import { Child, type Exit, type Program } from "../../run/child.js";
import { encode, onMessage } from "../messages.js";
import { LOADER_FD, MAIN_FD, type Mode, MODE_VARIABLE, type Order, ORDER_FD } from "../pipes.js";
import type { Outcome } from "../protocol.js";
import { Family } from "./family.js";

/** How to start the program. */
export interface Launch {
  program: Program;
  /** The module that starts the agent in it. */
  preload: URL;
  /** A folder of the session's own, for what workers and forked processes have to say. */
  folder: string;
}

/** What the program has said: a name from `Questions` or `Reports`, and its arguments. */
export type Said = [name: string, ...args: unknown[]];

/** Sends the answer to a question, and any raw bytes that follow it. */
export type Reply = (answer: unknown, ...body: Buffer[]) => void;

let count = 0;

/** One process of a program, and the pipes to it. */
export class Running {
  readonly child: Child;
  readonly family: Family = new Family();
  readonly spawnedAt: number = Date.now();
  /** The file in which its workers and forked processes note what they load. */
  readonly notes: string;
  #settle: ((outcome: Outcome | "ended") => void) | undefined = undefined;
  #hasEnded: boolean = false;

  constructor({ program, preload, folder }: Launch, mode: Mode) {
    const url = new URL(preload);
    url.searchParams.set("notes", (this.notes = `${folder}/loaded-${++count}`));
    this.child = new Child(program, {
      preload: url.href,
      // On Windows, a read that is pending on a plain pipe blocks writes to it. The other two are
      // read synchronously, which an overlapped pipe does not allow.
      extraStdio: ["overlapped", "pipe", "pipe"],
      env: { [MODE_VARIABLE]: mode },
    });
    this.#pipe(ORDER_FD).on("error", () => {});
    const end = (): void => {
      this.#hasEnded = true;
      this.#settle?.("ended");
    };
    this.child.exited.then(end, end);
  }

  /** Until this is called, the program's questions wait. */
  listen(hear: (said: Said, reply: Reply) => void): void {
    for (const pipe of [this.#pipe(MAIN_FD), this.#pipe(LOADER_FD)]) {
      const reply: Reply = (answer, ...body) => {
        pipe.cork();
        for (const part of [encode(answer), ...body]) pipe.write(part);
        pipe.uncork();
      };
      onMessage<Said>(pipe, (said) =>
        said[0] === "outcome" ? this.#settle?.(said[1] as Outcome) : hear(said, reply),
      );
    }
  }

  /** `onOutcome` gets what becomes of it, and all that does until the next order. */
  order(order: Order, onOutcome: (outcome: Outcome | "ended") => void): void {
    this.#settle = onOutcome;
    if (this.#hasEnded) onOutcome("ended");
    else this.#pipe(ORDER_FD).write(encode(order));
  }

  /** Ends the program and its children. `null`: they have all had a signal already. */
  async stop(signal: NodeJS.Signals | null = "SIGTERM"): Promise<Exit> {
    this.family.gather(this.#hasEnded ? undefined : this.child.process.pid);
    // Windows would end it without running a handler.
    const byOrder = signal !== null && process.platform === "win32" && !this.#hasEnded;
    if (byOrder) this.#pipe(ORDER_FD).write(encode({ signal } satisfies Order));
    const exit = await this.child.stop(byOrder ? null : signal);
    await this.family.end();
    return exit;
  }

  #pipe(fd: number): Duplex {
    return (this.child.process.stdio as unknown as Duplex[])[fd]!;
  }
}
