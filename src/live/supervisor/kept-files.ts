import { statSync } from "node:fs";

/** After `kept`, the files that restart the program if they are saved unchanged. */
export class KeptFiles {
  /** The files of the last patch. A notice may be about another file than the one that was saved. */
  lastPatched: string[] = [];
  readonly #states: Map<string, string> = new Map();

  add(file: string): void {
    for (const path of [file, ...this.lastPatched]) this.#states.set(path, stateOf(path));
  }

  /** A save that changes the text is no request to restart. */
  noteChange(file: string): void {
    if (this.#states.has(file)) this.#states.set(file, stateOf(file));
  }

  /** For a file whose text is as it was. */
  wasSavedAgain(file: string): boolean {
    return this.#states.has(file) && this.#states.get(file) !== stateOf(file);
  }

  clear(): void {
    this.#states.clear();
  }
}

/** Differs after any save, even of the same bytes. */
function stateOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.mtimeMs}`;
}
