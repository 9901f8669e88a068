import type { AgentId } from "../pipes.js";
import type { Preloaded } from "../preloading.js";

interface Waiter {
  pid: number;
  /** Resolves when it has loaded all that it will, or has ended. */
  settled: Promise<void>;
  settle(): void;
  /** What it has loaded, and how to let it run. */
  ready?: { preloaded: Preloaded; release(children: number[]): void } | undefined;
}

/** The processes of one run that were started ahead of need: the main one first, then its children. */
export class Waiters {
  readonly #waiters: Map<AgentId, Waiter> = new Map();

  /** What the ones that are ready have loaded. Nothing unless the main one is. */
  get preloaded(): Preloaded[] | undefined {
    const all = [...this.#waiters.values()];
    return all[0]?.ready && all.flatMap(({ ready }) => ready?.preloaded ?? []);
  }

  get areAllReady(): boolean {
    return [...this.#waiters.values()].every(({ ready }) => ready);
  }

  has(id: AgentId): boolean {
    return this.#waiters.has(id);
  }

  expect(id: AgentId): void {
    const waiter = { pid: Number.parseInt(id) } as Waiter;
    waiter.settled = new Promise((resolve) => (waiter.settle = resolve));
    this.#waiters.set(id, waiter);
  }

  /** Resolves when it is to run. */
  wait(id: AgentId, preloaded: Preloaded): Promise<number[]> {
    return new Promise((release) => {
      const waiter = this.#waiters.get(id);
      if (!waiter) return;
      waiter.ready = { preloaded, release };
      waiter.settle();
    });
  }

  noteEnd(id: AgentId): void {
    const waiter = this.#waiters.get(id);
    if (!waiter) return;
    waiter.ready = undefined;
    waiter.settle();
  }

  noteEndOfAll(): void {
    for (const id of this.#waiters.keys()) this.noteEnd(id);
  }

  async mainSettled(): Promise<void> {
    await this.#waiters.values().next().value?.settled;
  }

  /** A process has told of its children by the time that it is ready, so the loop sees them. */
  async allSettled(): Promise<void> {
    for (const { settled } of this.#waiters.values()) await settled;
  }

  /** Gives up on those that are still loading, and returns them. */
  dropUnready(): AgentId[] {
    const ids = [...this.#waiters].filter(([, { ready }]) => !ready).map(([id]) => id);
    for (const id of ids) this.#waiters.delete(id);
    return ids;
  }

  release(id: AgentId): void {
    const usable = [...this.#waiters.values()].filter(({ ready }) => ready).map(({ pid }) => pid);
    this.#waiters.get(id)?.ready?.release(usable);
  }
}
