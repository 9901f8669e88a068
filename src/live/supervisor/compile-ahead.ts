// Gets a program's code ready before it asks, while Node boots or the old run ends.
import type { IdleJobs } from "./idle-jobs.js";
import { delayOptimisers } from "./optimisers.js";
import type { LiveSources } from "./sources.js";
import { modulesFrom } from "./static-imports.js";

/** An entry that takes this long was not in the cache, and the rest is unlikely to be. */
const COLD_MS = 100;
/** Time for the program's first few questions, each of which would wait for a slow compile. */
const HEAD_START_MS = 15;

export class CompileAhead {
  readonly #idle: IdleJobs;
  #next: NodeJS.Immediate | undefined = undefined;
  #pause: NodeJS.Timeout | undefined = undefined;

  constructor(idle: IdleJobs) {
    this.#idle = idle;
  }

  /** The program's questions get a turn after every module. The first root is the entry. */
  start(sources: LiveSources, roots: string[]): void {
    const modules = modulesFrom(sources, roots);
    const step = (isEntry: boolean): void => {
      const start = performance.now();
      const { done, value } = modules.next();
      if (done) return this.stop();
      value[0].loadable();
      this.#idle.postpone();
      if (isEntry && performance.now() - start > COLD_MS) {
        delayOptimisers(true);
        this.#pause = setTimeout(step, HEAD_START_MS, false);
      } else this.#next = setImmediate(step, false);
    };
    this.stop();
    this.#next = setImmediate(step, true);
  }

  stop(): void {
    clearImmediate(this.#next);
    clearTimeout(this.#pause);
    delayOptimisers(false);
  }
}
