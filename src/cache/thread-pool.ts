// Threads that compile files into the cache before their turn comes. What they store is checked like
// any other entry, so a thread that is wrong, slow or dead costs only time.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Delivery } from "../project/placement.js";
import type { Project } from "../project/project.js";

/** A thread loads TypeScript and warms up afresh, which takes about as long as compiling this much. */
const CHARACTERS_A_THREAD = 2_000_000;
/** Each has a heap of its own. */
const MOST_THREADS = 5;
/** The main thread takes one, and V8's optimiser and collector most of another. */
const BUSY_CORES = 2;
/** For a file that a thread has begun. After that, the main thread compiles it too. */
const PATIENCE_MS = 3000;
/** As the main thread's, so that the same files are too deep for both. */
const STACK_MB = 1;

export const Claim = { Free: 0, Begun: 1, Stored: 2, Kept: 3 } as const;

/** Files that were offered together, each with its `Claim` in shared memory. */
export interface Batch {
  files: string[];
  claims: Int32Array;
}

export interface Assignment {
  project: Project;
  delivery: Delivery;
}

/** How many threads a thread pool may have on this machine. */
export function mostThreads(): number {
  const given = Number.parseInt(process.env["SRCD_THREADS"] ?? "", 10);
  const spare = Math.max(availableParallelism() - BUSY_CORES, 0);
  return given >= 0 ? given : Math.min(spare, MOST_THREADS);
}

/** A `file` is relative to the project's root. */
export class ThreadPool {
  readonly #script: URL;
  readonly #assignment: Assignment;
  readonly #threads: Worker[] = [];
  readonly #batches: Batch[] = [];
  readonly #offered = new Map<string, { claims: Int32Array; index: number; size: number }>();
  /** The size of the files that were offered and have not been claimed. */
  #backlog = 0;

  /** `script` calls `serve`. */
  constructor(script: URL, assignment: Assignment) {
    this.#script = script;
    this.#assignment = assignment;
  }

  has(file: string): boolean {
    return this.#offered.has(file);
  }

  /** Threads start once there is enough to do. They begin with the files that were offered last. */
  offer(sizes: Map<string, number>): void {
    if (sizes.size === 0) return;
    const files = [...sizes.keys()];
    const claims = new Int32Array(new SharedArrayBuffer(4 * files.length));
    files.forEach((file, index) => {
      this.#offered.set(file, { claims, index, size: sizes.get(file)! });
      this.#backlog += sizes.get(file)!;
    });
    this.#batches.push({ files, claims });
    for (const thread of this.#threads) thread.postMessage({ files, claims });
    const worth = Math.floor(this.#backlog / CHARACTERS_A_THREAD);
    while (this.#threads.length < Math.min(worth, mostThreads())) this.#hire();
  }

  /** Keeps the threads off a file, or waits for the one that has begun it. */
  claim(file: string): void {
    const offer = this.#offered.get(file);
    if (!offer) return;
    this.#offered.delete(file);
    this.#backlog -= offer.size;
    Atomics.compareExchange(offer.claims, offer.index, Claim.Free, Claim.Kept);
    Atomics.wait(offer.claims, offer.index, Claim.Begun, PATIENCE_MS);
  }

  dismiss(): void {
    for (const thread of this.#threads.splice(0)) void thread.terminate();
    for (const { claims, index } of this.#offered.values()) claims[index] = Claim.Kept;
    this.#offered.clear();
    this.#batches.length = this.#backlog = 0;
  }

  #hire(): void {
    const thread = new Worker(this.#script, {
      workerData: this.#assignment,
      execArgv: [],
      resourceLimits: { stackSizeMb: STACK_MB },
    });
    // The main thread meets the same fault in its turn, and reports it against the right file.
    thread.on("error", () => {}).unref();
    for (const batch of this.#batches) thread.postMessage(batch);
    this.#threads.push(thread);
  }
}
