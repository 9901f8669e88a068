import { Cursor, type Extent, nextLineStart } from "../../loctable/lines.js";
import { firstIndex } from "../../syntax/text/search.js";
import type { Unit } from "../../syntax/units/unit.js";
import { extentOf } from "./extent.js";

/**
 * Turns offsets in a unit's own text into positions. Lines count from the unit's first, and
 * columns are the file's.
 */
export class OwnLines {
  /** Where each child starts. */
  readonly children: Extent[] = [];
  readonly end: Extent;
  /** The own offset at which each chunk ends. */
  readonly chunkEnds: number[] = [];
  /** One entry for each chunk's start and each line's start. */
  readonly #offsets: number[] = [];
  readonly #lines: number[] = [];
  readonly #columns: number[] = [];
  #entry: number = 0;

  constructor({ chunks, children }: Unit, column: number) {
    const cursor = new Cursor(column);
    let offset = 0;
    chunks.forEach((chunk, index) => {
      for (let start = 0; chunk !== ""; cursor.line++, cursor.column = 0) {
        this.#offsets.push(offset + start);
        this.#lines.push(cursor.line);
        this.#columns.push(cursor.column);
        const next = nextLineStart(chunk, start);
        cursor.column += chunk.length - start;
        if ((start = next) === Infinity) break;
      }
      this.chunkEnds.push((offset += chunk.length));
      const child = children[index];
      if (!child) return;
      this.children.push({ line: cursor.line, column: cursor.column });
      cursor.skip(extentOf(child));
    });
    this.end = cursor;
  }

  /**
   * Moves to the character at an offset, for `line` and `column` to describe. Allocates nothing.
   */
  seek(offset: number): void {
    const offsets = this.#offsets;
    if (offsets[this.#entry + 1]! <= offset) this.#entry++;
    if (offsets[this.#entry]! > offset || offsets[this.#entry + 1]! <= offset) {
      this.#entry = firstIndex(offsets.length, (index) => offsets[index]! > offset) - 1;
    }
    this.line = this.#lines[this.#entry]!;
    this.column = this.#columns[this.#entry]! + offset - offsets[this.#entry]!;
  }

  line: number = 0;
  column: number = 0;

  /** The position of an offset in a given chunk, which may be the chunk's end. */
  at(chunk: number, offset: number): Extent {
    if (offset === this.chunkEnds[chunk]) return this.children[chunk] ?? this.end;
    this.seek(offset);
    return { line: this.line, column: this.column };
  }
}
