import { isatty, type ReadStream } from "node:tty";
import { statusOf } from "./process-tree.js";

/** Listens for `rs` at a terminal, for as long as the program does not read there itself. */
export class Keyboard {
  readonly #onRestart: () => void;
  #stream: ReadStream | undefined = undefined;
  /** Other lines. They are the program's, should it start to read. */
  #typed: string = "";
  #isClaimed: boolean = false;

  constructor(onRestart: () => void) {
    this.#onRestart = onRestart;
  }

  get isListening(): boolean {
    return this.#stream !== undefined;
  }

  /** For a new run, which has not claimed the terminal yet. */
  reset(): void {
    this.#isClaimed = false;
    this.#typed = "";
  }

  listen(): void {
    if (this.#isClaimed || this.#stream || !isatty(0) || isInBackground()) return;
    this.#stream = process.stdin.on("data", this.#hear).resume() as ReadStream;
  }

  /** Gives what was typed for the program. Reading stops before the event loop next turns. */
  release(): string {
    this.#isClaimed = true;
    this.#stream?.off("data", this.#hear).pause();
    this.#stream = undefined;
    return this.#typed;
  }

  readonly #hear = (data: Buffer): void => {
    if (data.toString().trim() === "rs") this.#onRestart();
    else this.#typed += data.toString();
  };
}

/** A job that reads the terminal from the background is stopped for it. */
function isInBackground(): boolean {
  const [, , group, , , foreground] = statusOf("self");
  return group !== foreground;
}
