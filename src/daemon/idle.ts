/** Saves and a program's questions come in bursts, so a job waits this long after the last one. */
const QUIET_MS = 100;

/** Runs small jobs one at a time while nobody is waiting for srcd. A save gets in between any two. */
export class Idle<Kind extends string> {
  /** By kind, the most useful first, and then by name. */
  readonly #jobs: Map<Kind, Map<string, () => void>>;
  readonly #onFault: (error: unknown) => void;
  #timer: NodeJS.Timeout | undefined = undefined;
  #lastBusy: number = 0;
  #pausedUntil: number = 0;
  #isClosed: boolean = false;

  constructor(kinds: readonly Kind[], onFault: (error: unknown) => void) {
    this.#jobs = new Map(kinds.map((kind) => [kind, new Map()]));
    this.#onFault = onFault;
  }

  /** A job takes the place of an earlier one with the same kind and name. */
  add(kind: Kind, name: string, job: () => void): void {
    this.#jobs.get(kind)!.set(name, job);
    this.#timer ??= this.#after(QUIET_MS);
  }

  /** Adds a job for each step, in place of any earlier steps of this kind. */
  addSteps(kind: Kind, steps: Iterator<void>): void {
    this.add(kind, "", () => void (steps.next().done || this.addSteps(kind, steps)));
  }

  remove(kind: Kind): void {
    this.#jobs.get(kind)!.clear();
  }

  /** Call it when srcd has just been busy. */
  postpone(): void {
    this.#lastBusy = performance.now();
  }

  /** Until `resume`, or for `longestMs`. */
  pause(longestMs: number = Infinity): void {
    this.#pausedUntil = performance.now() + longestMs;
  }

  /** Goes on once it has been quiet for a moment. */
  resume(): void {
    this.#pausedUntil = 0;
    this.postpone();
  }

  /** Does the jobs of one kind now. */
  flush(kind: Kind): void {
    const jobs = this.#jobs.get(kind)!;
    for (const [name, job] of jobs) if (jobs.delete(name)) this.#run(job);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  /** With `setImmediate`, the next job would come before a save that arrived during this one. */
  #after(ms: number): NodeJS.Timeout | undefined {
    return this.#isClosed ? undefined : setTimeout(() => this.#next(), ms);
  }

  #next(): void {
    const now = performance.now();
    const wait = now < this.#pausedUntil ? QUIET_MS : this.#lastBusy + QUIET_MS - now;
    const jobs = [...this.#jobs.values()].find(({ size }) => size > 0);
    try {
      if (!jobs || wait > 0) return;
      const [name, job] = jobs.entries().next().value!;
      jobs.delete(name);
      this.#run(job);
    } finally {
      this.#timer = jobs && this.#after(Math.max(wait, 0));
    }
  }

  #run(job: () => void): void {
    try {
      job();
    } catch (error) {
      this.#onFault(error);
    }
  }
}
