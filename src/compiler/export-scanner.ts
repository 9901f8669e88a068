import type { Surface, Surfaces } from "./surface.js";

/** Whether a text may export something that it imports. */
export function mayForward(text: string): boolean {
  return /\bexport\s*(?:[*{/]|default\b|import\b)/.test(text);
}

/** Any string that follows `from` or `require(`, whatever comments lie between. */
const SPECIFIER = /\b(?:from|require)(?:\s|\(|\/\*[^]*?\*\/|\/\/.*\n)*(["'])(.*?)\1/g;

export interface ScannedFiles extends Omit<Surfaces, "surfaceOf"> {
  /** False for a file that the compiler does not hold. */
  held(file: string): Surface | false;
}

/**
 * Most projects never use `callerSrc`, and parsing their imports to learn so took a tenth of a cold
 * build. This looks through unparsed text for any sign of it, and after finding one answers yes for
 * every file.
 */
export class ExportScanner {
  readonly #files: ScannedFiles;
  readonly #visited: Set<string> = new Set();
  #hasFound: boolean = false;

  constructor(files: ScannedFiles) {
    this.#files = files;
  }

  /** False only if no function that takes a location can be reached through this file. */
  mayReach(file: string): boolean {
    if (this.#visited.has(file)) return this.#hasFound;
    const pending = [file];
    for (let next; !this.#hasFound && (next = pending.pop()) !== undefined;) {
      if (this.#visited.has(next)) continue;
      this.#visited.add(next);
      for (const specifier of this.#look(next)) {
        const target = this.#files.resolve(specifier, next);
        if (target !== undefined) pending.push(target);
      }
    }
    return this.#hasFound;
  }

  /** Takes note of a change. Returns true if what `mayReach` has said so far no longer holds. */
  revisit(file: string): boolean {
    if (this.#hasFound || this.#visited.size === 0) return false;
    this.#visited.delete(file);
    return this.mayReach(file);
  }

  reset(): void {
    this.#visited.clear();
    this.#hasFound = false;
  }

  /** Returns the specifiers that the file may forward from. */
  #look(file: string): Iterable<string> {
    const surface = this.#files.held(file);
    if (surface) {
      this.#hasFound ||= surface.exports.some(
        ([, each]) => each.kind === "value" && each.locations.length > 0,
      );
      const forwards = surface.exports.flatMap(([, each]) =>
        each.kind === "forward" ? each.specifier : [],
      );
      return new Set([...forwards, ...surface.stars]);
    }
    const text = this.#files.read(file) ?? "";
    this.#hasFound ||= text.includes("callerSrc");
    return mayForward(text)
      ? new Set(Array.from(text.matchAll(SPECIFIER), (match) => match[2]!))
      : [];
  }
}
