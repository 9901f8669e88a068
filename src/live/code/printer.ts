// Applies edits to compiled code, and records the origin of each piece so that frames and source
// maps can be traced back. For the code `f()` at offset 10, `print("(", ")")` gives:
//
//   text:   "(f())"
//   pieces: [0, ADDED_CODE, 0,   1, 10, 1,   4, ADDED_CODE, 0]

import type { Span } from "../../codegen/linking/layout.js";
import { Edits, Rank } from "../../codegen/edits.js";
import type { ParsedCode } from "./read.js";
import { ADDED_CODE, type Printed } from "./script.js";

/** The names that live code adds to a module. */
export const LIVE: string = "__srcd_live";
export const VERSIONS: string = "__srcd_versions";
export const LINK: string = "__srcd_link";
export const CAPTURED: string = "__srcd_captured";
/** Runs a script in the scope where it stands. */
export const EVALUATOR: string = "(__srcd_) => eval(__srcd_)";

interface Wrap extends Span {
  open: string;
  close: string;
  isHidden: boolean;
}

/** In `Edit.argument`, for text that no frame and no debugger should show. */
const HIDDEN = 1;

/** Copies a range of parsed code, with edits, and notes where each piece came from. */
export class ScriptPrinter {
  /** Offsets in these edits are into `reading.text`. */
  readonly edits: Edits;
  readonly reading: ParsedCode;
  readonly #range: Span;
  readonly #wraps: Wrap[] = [];

  /** `range` is in the file's code. */
  constructor(reading: ParsedCode, { start, end }: Span) {
    this.reading = reading;
    this.edits = new Edits(reading.text);
    this.#range = { start: start - reading.shift, end: end - reading.shift };
  }

  holds({ end }: { end: number }): boolean {
    return end > this.#range.start && end <= this.#range.end;
  }

  hide(start: number, end: number, text: string, rank: Rank = Rank.End): void {
    this.edits.add(start, end, end > start ? Rank.Replace : rank, text, undefined, HIDDEN);
  }

  /** Of two wraps around one range, the first is the outer. */
  wrap(start: number, end: number, open: string, close: string, isHidden: boolean = true): void {
    this.#wraps.push({ start, end, open, close, isHidden });
  }

  print(prefix: string, suffix: string): Printed {
    const { edits, reading } = this;
    const wraps = this.#wraps.sort((a, b) => a.start - b.start || b.end - a.end);
    for (const { start, open, isHidden } of wraps) {
      edits.add(start, start, Rank.Open, open, undefined, isHidden ? HIDDEN : 0);
    }
    for (const { end, close } of wraps.reverse()) this.hide(end, end, close, Rank.Close);

    const pieces = [0, ADDED_CODE, 0];
    let text = prefix;
    let position = this.#range.start;
    const copy = (end: number): void => {
      if (end === position) return;
      pieces.push(text.length, position + reading.shift, 1);
      text += reading.text.slice(position, end);
    };
    for (const edit of edits.within(position, this.#range.end)) {
      copy(edit.start);
      pieces.push(
        text.length,
        edit.argument === HIDDEN ? ADDED_CODE : edit.start + reading.shift,
        0,
      );
      text += edit.text;
      position = edit.end;
    }
    copy(this.#range.end);
    pieces.push(text.length, ADDED_CODE, 0);
    return { text: text + suffix, pieces };
  }
}
