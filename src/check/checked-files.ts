import { statSync } from "node:fs";
import { sameContents } from "../daemon/freshness.js";
import { readContents, type Contents } from "../project/files.js";

/** A file's timestamp comes from a coarser clock than `Date.now()`. */
const CLOCK_LAG_MS = 20;

/** The files as they were when a check began. tsc reads the disk for itself, and does not say when. */
export class CheckedFiles {
  readonly #start = Date.now();
  readonly #contents = new Map<string, Contents | undefined>();
  #isDoubtful = false;

  constructor(known: Iterable<string>) {
    for (const file of known) this.#contents.set(file, readContents(file));
  }

  get files(): Iterable<string> {
    return this.#contents.keys();
  }

  /** A file that was not known at the start has only its timestamp to vouch for it. */
  read(file: string): string | undefined {
    if (!this.#contents.has(file)) {
      const contents = readContents(file);
      this.#contents.set(file, contents);
      if (contents && changedAt(file) > this.#start - CLOCK_LAG_MS) this.#isDoubtful = true;
    }
    return this.#contents.get(file)?.text;
  }

  /** Whether the disk still agrees. */
  holds(): boolean {
    return (
      !this.#isDoubtful &&
      [...this.#contents].every(([file, contents]) => sameContents(contents, readContents(file)))
    );
  }

  agreesWith(earlier: CheckedFiles): boolean {
    return [...earlier.#contents].every(([file, contents]) =>
      sameContents(contents, this.#contents.get(file)),
    );
  }
}

function changedAt(file: string): number {
  try {
    return statSync(file).ctimeMs;
  } catch {
    return Infinity;
  }
}
