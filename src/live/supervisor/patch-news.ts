import type { KeptNotice } from "../protocol.js";
import type { PatchListener } from "./patch-log.js";

/** Several threads may have the same code. This passes on what they say of a save, each thing once. */
export class PatchNews implements PatchListener {
  readonly #listener: PatchListener;
  /** For the save that is being applied. */
  readonly #patched: Set<string> = new Set();
  readonly #kept: Set<string> = new Set();
  /** By file, the functions whose newest code has run. */
  readonly #ran: Map<string, Set<string>> = new Map();

  constructor(listener: PatchListener) {
    this.#listener = listener;
  }

  beginSave(): void {
    this.#patched.clear();
    this.#kept.clear();
  }

  patched(file: string, functions: string[]): void {
    if (this.#patched.has(file)) return;
    this.#patched.add(file);
    for (const name of functions) this.#ran.get(file)?.delete(name);
    this.#listener.patched(file, functions);
  }

  ran(file: string, functions: string[]): void {
    const known = this.#ran.get(file) ?? new Set<string>();
    const fresh = functions.filter((name) => !known.has(name));
    this.#ran.set(file, new Set([...known, ...fresh]));
    if (fresh.length > 0) this.#listener.ran(file, fresh);
  }

  /** Whether any thread has run the newest code of a function with this name. */
  hasRun(file: string, name: string): boolean {
    return !!this.#ran.get(file)?.has(name);
  }

  kept(notice: KeptNotice): void {
    const key = notice.reason;
    if (!this.#kept.has(key)) this.#listener.kept(notice);
    this.#kept.add(key);
  }
}
