/** Saves come in bursts, and whatever reads the outputs wants the processor next. */
const QUIET_MS = 100;

/** Takes work that nobody waits for a step at a time, and lets any save in between two steps. */
export class Idle {
  #steps: Iterator<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** In place of any earlier work. Nothing happens until `resume`. */
  assign(steps: Iterator<void>): void {
    this.pause();
    this.#steps = steps;
  }

  pause(): void {
    clearTimeout(this.#timer);
  }

  /** Goes on once it has been quiet for a moment. */
  resume(): void {
    this.#stepIn(QUIET_MS);
  }

  /** With `setImmediate`, the next step would come before a save that arrived during this one. */
  #stepIn(ms: number): void {
    this.pause();
    if (!this.#steps) return;
    this.#timer = setTimeout(() => {
      // First, so that a listener to this step can still pause the next.
      this.#stepIn(0);
      if (this.#steps?.next().done) this.#steps = undefined;
    }, ms);
  }
}
