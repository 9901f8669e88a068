/** Saves and a program's questions come in bursts, so a job waits this long after the last one. */
const QUIET_MS = 100;

interface Job {
  run(): void;
  /** It does not run before this time, unless it is flushed. */
  due: number;
}

/** Runs small jobs one at a time while nobody is waiting for srcd. A save gets in between any two. */
export class Idle<Kind extends string> {
  /** By kind, the most useful first, and then by name. */
  readonly #jobs: Map<Kind, Map<string, Job>>;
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
  add(kind: Kind, name: string, run: () => void, delayMs: number = 0): void {
    this.#jobs.get(kind)!.set(name, { run, due: performance.now() + delayMs });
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

  /** Does the jobs of one kind now, unless jobs are paused or closed. */
  hurry(kind: Kind): void {
    if (!this.#isClosed && performance.now() >= this.#pausedUntil) this.flush(kind);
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
    let ran = false;
    try {
      ran = wait <= 0 && this.#runFirstDue(now);
    } finally {
      const hasJobs = [...this.#jobs.values()].some(({ size }) => size > 0);
      this.#timer = hasJobs ? this.#after(ran ? 0 : wait > 0 ? wait : QUIET_MS) : undefined;
    }
  }

  #runFirstDue(now: number): boolean {
    for (const jobs of this.#jobs.values()) {
      for (const [name, job] of jobs) {
        if (job.due > now) continue;
        jobs.delete(name);
        this.#run(job);
        return true;
      }
    }
    return false;
  }

  #run(job: Job): void {
    try {
      job.run();
    } catch (error) {
      this.#onFault(error);
    }
  }
}
