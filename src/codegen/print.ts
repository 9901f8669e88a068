// Copies JavaScript from a text to a body, making edits on the way. Comments and blank lines are
// dropped, so that they never change the output, and each token is marked with where it came from.
// With an edit that removes `: number`:
//
//   let a: number = 1; // one
//
//   let a = 1;        with source marks at `let`, `a`, `=` and `1`
import { compact } from "../syntax/text/strings.js";
import { commentEnd, hasLineBreak, isLineBreak, isSpace } from "../syntax/text/trivia.js";
import { Mark, MARK_BITS } from "./body.js";
import { isKept, withUnixLines } from "./comments.js";
import { type Edit, Rank } from "./edits.js";

/** Converts an offset in the text being printed to one in the unit's own text, or gives -1. */
export type SourceOffset = (position: number) => number;

const Char = {
  Other: 0,
  Word: 1,
  Quote: 2,
  Space: 3,
  Slash: 4,
  Paren: 5,
  Bracket: 6,
  Quiet: 7,
} as const;
const CLASSES = new Uint8Array(128);
for (const [kind, pattern] of [
  [Char.Word, /[\w$\\#]/],
  [Char.Quote, /["']/],
  [Char.Space, /\s/],
  [Char.Slash, /\//],
  [Char.Paren, /\(/],
  [Char.Bracket, /[[{}!]/],
  // V8 never reports a position at these characters, so they need no mapping.
  [Char.Quiet, /[,;)\].]/],
] as const) {
  for (let char = 0; char < 128; char++) {
    if (pattern.test(String.fromCharCode(char))) CLASSES[char] = kind;
  }
}

function classOf(char: number): number {
  if (char < 128) return CLASSES[char]!;
  return isSpace(char) ? Char.Space : Char.Word;
}

const MEMBER_INDENT = "\n  ";

export class BodyPrinter {
  readonly #text: string;
  readonly #sourceOffset: SourceOffset;
  readonly #marks: number[] = [];
  #code: string = "";
  /** Space to write before the next token. */
  #pending: string = "";
  /** The class of the last token. */
  #previous: number = Char.Space;
  /** Where the last token stood, if it is a name that an edit wrote. Otherwise -1. */
  #writtenName: number = -1;

  constructor(text: string, sourceOffset: SourceOffset) {
    this.#text = text;
    this.#sourceOffset = sourceOffset;
  }

  /** `isGap` tells which children are gaps. With `keepsEdges`, space at the two ends stays. */
  print(
    start: number,
    end: number,
    edits: Edit[],
    isGap: (child: number) => boolean,
    keepsEdges: boolean,
  ): { code: string; marks: number[] } {
    let position = start;
    if (keepsEdges) this.#previous = Char.Quiet;
    for (const edit of edits) {
      this.#copy(position, edit.start);
      position = edit.end;
      if (edit.mark === Mark.Child && isGap(edit.argument)) {
        this.#mark(Mark.Child, edit.argument, this.#code.length);
        this.#pending = this.#text[position] === "}" ? "\n" : MEMBER_INDENT;
      } else {
        this.#apply(edit);
      }
    }
    this.#copy(position, end);
    if (keepsEdges) this.#code += this.#pending;
    // `slice` trims the array to its length.
    return { code: compact(this.#code), marks: this.#marks.slice() };
  }

  #apply({ start, end, rank, text, mark, argument, origin }: Edit): void {
    const written = rank === Rank.Literal ? withUnixLines(this.#text.slice(start, end)) : text;
    if (written === "" && mark === undefined) return;
    if (rank >= Rank.Open) this.#flush(written === "" ? Char.Word : classOf(written.charCodeAt(0)));
    if (origin !== undefined) this.#markSource(origin, this.#code.length);
    else if (end > start && mark !== Mark.Child) this.#markSource(start, this.#code.length);
    this.#code += written;
    if (mark !== undefined) this.#mark(mark, argument, this.#code.length);
    const isName = rank === Rank.Replace && mark !== Mark.Child && !/[\s=(]$/.test(written);
    this.#previous = isName ? Char.Word : Char.Quiet;
    this.#writtenName = isName ? start : -1;
  }

  #flush(next: number): void {
    const isFirst = this.#previous === Char.Space;
    const wouldJoin = next === Char.Word && this.#previous === Char.Word;
    if (!isFirst) this.#code += this.#pending || (wouldJoin ? " " : "");
    this.#pending = "";
  }

  #mark(mark: Mark, argument: number, offset: number): void {
    this.#marks.push(offset, (argument << MARK_BITS) | mark);
  }

  #markSource(position: number, offset: number): void {
    const source = this.#sourceOffset(position);
    if (source >= 0) this.#mark(Mark.Source, source, offset);
  }

  #copy(position: number, end: number): void {
    const text = this.#text;
    /** The start of the tokens that are still to be copied as they stand. */
    let run = -1;
    while (position < end) {
      const char = text.charCodeAt(position);
      const kind = classOf(char);
      if (kind === Char.Space || (kind === Char.Slash && commentEnd(text, position) > position)) {
        const plainEnd = this.#plainSpaceEnd(position, end);
        if (run >= 0 && plainEnd > 0) {
          position = plainEnd;
          if (this.#previous === Char.Other) this.#previous = Char.Quiet;
          continue;
        }
        if (run >= 0) this.#code += text.slice(run, position);
        run = -1;
        position = this.#trivia(position, end);
        continue;
      }
      // To JavaScript, though not to TypeScript, `a<!--b` starts a comment.
      if (char === 0x21 && run >= 0 && text.startsWith("<!--", position - 1)) {
        this.#code += `${text.slice(run, position)} `;
        run = position;
      }
      if (run < 0) {
        const isParted = kind === Char.Paren && this.#pending.startsWith("\n");
        this.#flush(kind);
        // An unmarked `(` takes the mark before it, but only on the same line.
        if (isParted && this.#previous === Char.Word) {
          this.#markSource(this.#writtenName < 0 ? position : this.#writtenName, this.#code.length);
        }
        this.#writtenName = -1;
        run = position;
      }
      // The `(` of a call goes unmarked, so that a frame there maps to the callee's last name.
      const isQuiet =
        kind === Char.Quiet ||
        (kind === Char.Paren && this.#previous === Char.Word) ||
        (kind === Char.Other && this.#previous === Char.Other);
      if (!isQuiet) this.#markSource(position, this.#code.length + position - run);
      this.#previous = kind;
      position++;
      if (kind === Char.Word) {
        while (position < end && classOf(text.charCodeAt(position)) === Char.Word) position++;
      } else if (kind === Char.Quote) {
        for (let next; position < end && (next = text.charCodeAt(position++)) !== char;) {
          if (next === 0x5c) position++;
        }
      }
    }
    if (run >= 0) this.#code += text.slice(run, end);
  }

  /** The end of one space, or of a line feed and an indent, if a token follows. Otherwise 0. */
  #plainSpaceEnd(position: number, end: number): number {
    const text = this.#text;
    const first = text.charCodeAt(position++);
    if (first !== 0x20 && first !== 0x0a) return 0;
    let next = text.charCodeAt(position);
    while (first === 0x0a && (next === 0x20 || next === 0x09)) next = text.charCodeAt(++position);
    const kind = classOf(next);
    if (first === 0x0a && kind === Char.Paren) return 0;
    return position < end && kind !== Char.Space && kind !== Char.Slash ? position : 0;
  }

  #trivia(position: number, end: number): number {
    const text = this.#text;
    while (position < end) {
      const char = text.charCodeAt(position);
      if (isLineBreak(char)) {
        const start = ++position;
        while (position < end && (text[position] === " " || text[position] === "\t")) position++;
        this.#pending = `\n${text.slice(start, position)}`;
      } else if (isSpace(char)) {
        position++;
        this.#pending ||= " ";
      } else {
        const comment = text.slice(position, (position = commentEnd(text, position)));
        if (comment === "") break;
        this.#comment(comment);
      }
    }
    return position;
  }

  #comment(comment: string): void {
    if (!isKept(comment)) {
      if (!this.#pending.startsWith("\n")) this.#pending = hasLineBreak(comment) ? "\n" : " ";
      return;
    }
    this.#flush(Char.Slash);
    this.#code += withUnixLines(comment) + (comment.startsWith("//") ? "\n" : "");
    this.#previous = Char.Quiet;
  }
}
