import type { Notice, CodeReports } from "../protocol.js";
import type { Ruling } from "../save/verdict.js";

/** Paths are absolute. */
export interface PatchListener {
  patched(file: string, functions: string[]): void;
  /** The new code of these patched functions has run for the first time. */
  ran(file: string, functions: string[]): void;
  kept(notice: Notice): void;
}

/** The patches that one run of a program has applied, and what it has reported about them since. */
export class PatchLog {
  readonly reports: CodeReports;
  readonly #listener: PatchListener;

  constructor(listener: PatchListener) {
    this.#listener = listener;
    this.reports = { kept: (notice) => listener.kept(notice) };
  }

  /** Call it once the program has applied a patch, and before it reports anything more. */
  add(ruling: Ruling): void {
    for (const { path, functions } of ruling.patched()) this.#listener.patched(path, functions);
    for (const notice of ruling.kept) this.#listener.kept(notice);
  }
}
