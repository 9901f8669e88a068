import type { CodeReports, KeptNotice, UnitId } from "../protocol.js";
import type { Decision } from "../save/decider.js";

/** Paths are absolute. */
export interface PatchListener {
  patched(file: string, functions: string[]): void;
  /** The new code of these patched functions has run for the first time. */
  ran(file: string, functions: string[]): void;
  kept(notice: KeptNotice): void;
}

/** A function that a patch gave new code. */
export interface NewCode {
  unit: UnitId;
  path: string;
  name: string;
}

/** How long `ran` waits for the end of the program's turn. New code may be stuck, or paused. */
const TURN_MS = 500;

/** The patches that one thread of a program has applied, and what it has reported about them since. */
export class PatchLog {
  readonly reports: CodeReports;
  readonly kept: KeptNotice[] = [];
  readonly #listener: PatchListener;
  /** The number of the last patch that was added. */
  #latest: number = 0;
  /** Reports about a patch that has yet to be added: srcd waits for all threads to apply it. */
  readonly #early: (() => void)[] = [];
  /** By unit, the functions whose newest code has not run. */
  readonly #unrun: Map<string, NewCode & { patch: number }> = new Map();
  /** By file, the names that the next `ran` events will have. */
  readonly #ran: Map<string, Set<string>> = new Map();
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(listener: PatchListener) {
    this.#listener = listener;
    this.reports = {
      ran: (patch, unit) => this.#after(patch, () => this.#noteRun(patch, unit)),
      turnEnded: () =>
        this.#early.length > 0 ? void this.#early.push(() => this.#sayRan()) : this.#sayRan(),
      kept: (patch, notice) => this.#after(patch, () => this.#keep(notice)),
    };
  }

  get unrun(): NewCode[] {
    return [...this.#unrun.values()];
  }

  /** Call it once the program has applied a patch, and before the next is planned. */
  add(decision: Decision): void {
    const patch = decision.patch.number;
    this.#sayRan();
    this.#latest = patch;
    for (const { path, functions, newCode } of decision.patched()) {
      this.#listener.patched(path, functions);
      for (const { unit, name } of newCode)
        this.#unrun.set(unit.join(), { patch, unit, path, name });
    }
    for (const notice of decision.kept) this.#keep(notice);
    for (const report of this.#early.splice(0)) report();
  }

  #keep(notice: KeptNotice): void {
    this.kept.push(notice);
    this.#listener.kept(notice);
  }

  #after(patch: number, report: () => void): void {
    if (patch > this.#latest) this.#early.push(report);
    else report();
  }

  #noteRun(patch: number, unit: UnitId): void {
    const found = this.#unrun.get(unit.join());
    if (found?.patch !== patch) return;
    this.#unrun.delete(unit.join());
    this.#ran.set(found.path, (this.#ran.get(found.path) ?? new Set<string>()).add(found.name));
    this.#timer ??= setTimeout(() => this.#sayRan(), TURN_MS).unref();
  }

  #sayRan(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const [path, names] of this.#ran) this.#listener.ran(path, [...names]);
    this.#ran.clear();
  }
}
