import { sameContents, statStampOf } from "../daemon/freshness.js";
import { type Contents, type Files, readContents } from "../project/files.js";

/**
 * The disk as it was when first read, until `refresh`. A bundler loads modules in any order, and a
 * caller, its callee and its table must all come from the same texts. Paths are absolute.
 */
export class BundleFiles implements Files {
  readonly #entries = new Map<
    string,
    { stamp: string | undefined; contents: Contents | undefined }
  >();
  #unwatched: string[] = [];

  exists(file: string): boolean {
    return this.read(file) !== undefined;
  }

  /** The result is the same object until the file changes. */
  read(file: string): Contents | undefined {
    return this.#entries.has(file) ? this.#entries.get(file)!.contents : this.#load(file);
  }

  /** Looks again at some files, or at all of them. Returns those that have changed. */
  refresh(files?: string[]): string[] {
    const changed = (files ?? [...this.#entries.keys()]).filter((file) => {
      const entry = this.#entries.get(file);
      if (!entry || (entry.stamp !== undefined && entry.stamp === statStampOf(file))) return false;
      const isSame = sameContents(entry.contents, this.#load(file));
      if (isSame) this.#entries.get(file)!.contents = entry.contents;
      return !isSame;
    });
    // A bundler forgets what to watch at the start of each build.
    if (!files) this.#unwatched = [...this.#entries.keys()].filter((file) => this.exists(file));
    return changed;
  }

  /** The files that were read and that the bundler has not yet been told to watch. */
  takeUnwatched(): string[] {
    return this.#unwatched.splice(0);
  }

  #load(file: string): Contents | undefined {
    const entry = { stamp: statStampOf(file), contents: readContents(file) };
    if (entry.contents && !this.#entries.get(file)?.contents) this.#unwatched.push(file);
    this.#entries.set(file, entry);
    return entry.contents;
  }
}
