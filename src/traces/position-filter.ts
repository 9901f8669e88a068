// Finds compiled positions in a stream of bytes. Text here is Latin-1, one character a byte, so
// that whatever is not a position passes through as it came, valid UTF-8 or not.

export interface FoundPosition {
  /** The text that ends with the file's name. Where the name starts is for the maps to tell. */
  before: string;
  line: number;
  column: number;
  /** Only a return address has one. */
  id: string | undefined;
}

export interface Rewrite {
  /** How much of the end of `before` is replaced along with the position. */
  length: number;
  text: string;
}

/** A stack frame may have a query or a fragment after an ES module's name. */
const POSITION =
  /(\.[cm]?[jt]sx?)(?:[?#][^\s:()"']{1,200})?:(\d{1,9}):(\d{1,9})(?!\d)(?:#([\da-f]+)\b)?/g;
/** As long as a path can be on Linux. */
const LONGEST_NAME = 4096;
/** More than `POSITION` takes for any real position. */
const LONGEST_POSITION = 256;
/** A line is held until it ends, unless it grows past this: then memory matters more. */
const LONGEST_HELD = 65_536;

export class PositionFilter {
  readonly #rewrite: (position: FoundPosition) => Rewrite | undefined;
  #held = "";

  constructor(rewrite: (position: FoundPosition) => Rewrite | undefined) {
    this.#rewrite = rewrite;
  }

  /** Returns the output that no later input can change. */
  push(chunk: Buffer): Buffer {
    const text = (this.#held += chunk.toString("latin1"));
    const lineEnd = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    if (text.length - lineEnd <= LONGEST_HELD) return this.#release(lineEnd, 0);
    return this.#release(text.length - LONGEST_POSITION, LONGEST_NAME);
  }

  end(): Buffer {
    return this.#release(this.#held.length, 0);
  }

  /** Rewrites the positions that start before `limit`, and holds on to `keep` characters before it. */
  #release(limit: number, keep: number): Buffer {
    const text = this.#held;
    let output = "";
    let copied = 0;
    for (const match of text.matchAll(POSITION)) {
      if (match.index >= limit) break;
      const [whole, extension, line, column, id] = match;
      const nameEnd = match.index + extension!.length;
      const before = text.slice(Math.max(copied, nameEnd - LONGEST_NAME), nameEnd);
      const rewrite = this.#rewrite({ before, line: Number(line), column: Number(column), id });
      if (!rewrite) continue;
      output += text.slice(copied, nameEnd - rewrite.length) + rewrite.text;
      copied = match.index + whole.length;
    }
    const end = Math.max(copied, limit - keep);
    this.#held = text.slice(end);
    return Buffer.from(output + text.slice(copied, end), "latin1");
  }
}
