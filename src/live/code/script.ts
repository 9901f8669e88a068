// Maps a position in a script that the program runs to an offset in the file's current code.
import { lineStarts } from "../../loctable/lines.js";
import { firstIndex } from "../../syntax/text/search.js";
import { alignOffset } from "./align.js";
import { codeOffset, ownTextOf, type Identity, type Section, type CodeUnit } from "./tree.js";

/**
 * Used instead of an offset for a piece of a script that srcd added, such as a shell's first line.
 */
export const ADDED_CODE: number = -1;

export interface Printed {
  text: string;
  /**
   * Three numbers for each piece: its offset in `text`, the offset in the file's code that it
   * stands for, and 1 if it is a copy of what is there.
   */
  pieces: number[];
}

/** A stretch of a unit's own text, as it was when a script was printed. */
interface Chunk {
  start: number;
  ownOffset: number;
  own: string;
  identity: Identity;
}

export class Script {
  readonly #lines: number[];
  readonly #pieces: number[];
  /** Undefined until `attach`, which means that the code has not changed since it was printed. */
  #chunks: Chunk[] | undefined = undefined;

  constructor({ text, pieces }: Printed) {
    this.#lines = lineStarts(text);
    this.#pieces = pieces;
  }

  /** Ties the script to the units that it was printed from, so that it follows their edits. */
  attach(code: string, holder: CodeUnit, range: Section = holder): this {
    const chunks: Chunk[] = (this.#chunks = []);
    const add = (unit: CodeUnit, { start: from, end }: Section): void => {
      const { own } = ownTextOf(code, unit);
      const { identity } = unit;
      let [start, ownOffset] = [unit.start, 0];
      for (const child of unit.children) {
        const isInside = child.start >= from && child.start < end;
        if (child.start >= from && start < end) chunks.push({ start, ownOffset, own, identity });
        if (isInside && child.form !== "site") add(child, child);
        ownOffset += child.start - start + 1;
        start = child.end;
      }
      chunks.push({ start, ownOffset, own, identity });
    };
    add(holder, range);
    return this;
  }

  /** The offset in the current code of a frame's position, or undefined if that code is gone. */
  locate(line: number, column: number, code: () => string): number | "shell" | undefined {
    const [pieces, chunks] = [this.#pieces, this.#chunks];
    const at = (this.#lines[line - 1] ?? Infinity) + column - 1;
    const piece = 3 * (firstIndex(pieces.length / 3, (index) => pieces[3 * index]! > at) - 1);
    const [start, from, isCopy] = pieces.slice(piece, piece + 3) as [number, number, number];
    if (from === ADDED_CODE) return "shell";
    const offset = isCopy ? from + at - start : from;
    if (!chunks) return offset;
    const chunk = chunks[firstIndex(chunks.length, (index) => chunks[index]!.start > offset) - 1];
    const unit = chunk?.identity.current;
    if (!unit) return undefined;
    const { own } = ownTextOf(code(), unit);
    const ownOffset = alignOffset(chunk.own, own, chunk.ownOffset + offset - chunk.start);
    return ownOffset === undefined ? undefined : codeOffset(unit, ownOffset);
  }
}

/**
 * A replaced patch can still be on the stack, or have made closures that live on. Only this many
 * are remembered, to bound memory. A frame in an older script has no known position.
 */
const REPLACED_SCRIPTS = 200;

/** One file's patch scripts, by their numbers. */
export class PatchScripts {
  readonly #scripts: Map<number, Script> = new Map();
  readonly #latest: Map<string, number> = new Map();
  readonly #replaced: number[] = [];
  #count: number = 0;

  /** Returns its number. A script replaces the last one for the same `subject`. */
  add(subject: string, script: Script): number {
    const previous = this.#latest.get(subject);
    this.#scripts.set(++this.#count, script);
    this.#latest.set(subject, this.#count);
    if (previous !== undefined) this.#replaced.push(previous);
    if (this.#replaced.length > REPLACED_SCRIPTS) this.#scripts.delete(this.#replaced.shift()!);
    return this.#count;
  }

  get(number: number): Script | undefined {
    return this.#scripts.get(number);
  }
}
