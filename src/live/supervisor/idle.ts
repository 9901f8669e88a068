/** Work that makes a later save or restart quicker, most useful first. */
const KINDS = ["pool", "resolutions", "standby", "cache", "tree", "warmUp", "map"] as const;

/** After the program's last question or the last save. More of either tend to follow closely. */
const QUIET_MS = 100;
/** A program that never returns to its event loop never says that it has started. */
const LONGEST_PAUSE_MS = 10_000;

/** Runs small jobs one at a time, while neither the program nor the user is waiting for srcd. */
export class Idle {
  readonly #jobs: Map<string, () => void>[] = KINDS.map(() => new Map());
  #timer: NodeJS.Timeout | undefined = undefined;
  #lastBusy: number = 0;
  #pausedUntil: number = 0;
  #isClosed: boolean = false;

  /** A job takes the place of one with the same kind and name. */
  add(kind: (typeof KINDS)[number], name: string, job: () => void): void {
    this.#jobs[KINDS.indexOf(kind)]!.set(name, job);
    this.#timer ??= this.#after(QUIET_MS);
  }

  /** One job for each step. */
  addSteps(kind: (typeof KINDS)[number], steps: Iterator<void>): void {
    this.add(kind, "", () => void (steps.next().done || this.addSteps(kind, steps)));
  }

  remove(kind: (typeof KINDS)[number]): void {
    this.#jobs[KINDS.indexOf(kind)]!.clear();
  }

  postpone(): void {
    this.#lastBusy = performance.now();
  }

  /** While the program starts. It may be loading packages, and asking nothing, for some seconds. */
  pause(): void {
    this.#pausedUntil = performance.now() + LONGEST_PAUSE_MS;
  }

  resume(): void {
    this.#pausedUntil = 0;
  }

  /** Does the jobs of one kind now. */
  flush(kind: (typeof KINDS)[number]): void {
    const jobs = this.#jobs[KINDS.indexOf(kind)]!;
    for (const [name, job] of jobs) if (jobs.delete(name)) attempt(job);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  #after(ms: number): NodeJS.Timeout | undefined {
    return this.#isClosed ? undefined : setTimeout(() => this.#next(), ms);
  }

  #next(): void {
    const now = performance.now();
    const early = now < this.#pausedUntil ? QUIET_MS : this.#lastBusy + QUIET_MS - now;
    const jobs = this.#jobs.find(({ size }) => size > 0);
    if (jobs && early <= 0) {
      const [name, job] = jobs.entries().next().value!;
      jobs.delete(name);
      attempt(job);
    }
    this.#timer = jobs && this.#after(Math.max(early, 0));
  }
}

function attempt(job: () => void): void {
  try {
    job();
  } catch {
    // The same work is done again when it is needed, and a fault is reported then.
  }
}
