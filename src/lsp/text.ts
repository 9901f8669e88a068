import type { Position, Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Position as SourcePosition, TextEdit } from "../compiler/results.js";
import { lineStarts } from "../loctable/lines.js";

/** What a position's `character` counts. */
export type Encoding = "utf-8" | "utf-16" | "utf-32";

/** The first that the editor offers. One that offers none means UTF-16. */
export function negotiate(offered: unknown): Encoding {
  const isKnown = (each: unknown): each is Encoding => /^utf-(?:8|16|32)$/.test(String(each));
  return (Array.isArray(offered) && offered.find(isKnown)) || "utf-16";
}

/**
 * A text, and the three ways of naming a place in it. An *offset* counts UTF-16 units. A *position*
 * is the protocol's: from 0, in the negotiated encoding, with lines that end only at CR and LF. A
 * *source position* is the compiler's: from 1, in UTF-16, with lines that also end at U+2028 and
 * U+2029, and without a byte-order mark.
 */
export class DocumentText {
  readonly #document: TextDocument;
  readonly #encoding: Encoding;
  #sourceLines: number[] | undefined;

  constructor(content: string, encoding: Encoding) {
    this.#document = TextDocument.create("", "", 0, content);
    this.#encoding = encoding;
  }

  get content(): string {
    return this.#document.getText();
  }

  /** 1 if the text starts with a byte-order mark. */
  get mark(): number {
    return this.content.startsWith("\uFEFF") ? 1 : 0;
  }

  /** Replaces a range, or everything. Returns the same edit in offsets. */
  replace(range: Range | undefined, text: string): TextEdit {
    const ends = range
      ? [this.offsetAt(range.start), this.offsetAt(range.end)]
      : [0, this.content.length];
    const [start, end] = [Math.min(...ends), Math.max(...ends)];
    const units = { start: this.#document.positionAt(start), end: this.#document.positionAt(end) };
    TextDocument.update(this.#document, [{ range: units, text }], 0);
    this.#sourceLines = undefined;
    return { start, end, text };
  }

  /** A position past the end of its line means that end. */
  offsetAt({ line, character }: Position): number {
    if (this.#encoding === "utf-16") return this.#document.offsetAt({ line, character });
    let offset = this.#document.offsetAt({ line, character: 0 });
    const end = this.#document.offsetAt({ line, character: Infinity });
    for (const char of this.content.slice(offset, end)) {
      if ((character -= this.#width(char)) < 0) break;
      offset += char.length;
    }
    return offset;
  }

  positionAt(offset: number): Position {
    const { line, character } = this.#document.positionAt(offset);
    const start = this.#document.offsetAt({ line, character: 0 });
    return { line, character: this.#width(this.content.slice(start, start + character)) };
  }

  rangeOf({ start, end }: { start: number; end: number }): Range {
    return { start: this.positionAt(start), end: this.positionAt(end) };
  }

  offsetOfSource({ line, column }: SourcePosition): number {
    return (this.#lines()[line - 1] ?? this.content.length) + column - 1;
  }

  sourceAt(offset: number): SourcePosition {
    const lines = this.#lines();
    const index = Math.max(
      lines.findLastIndex((start) => start <= offset),
      0,
    );
    return { line: index + 1, column: Math.max(offset - lines[index]!, 0) + 1 };
  }

  #lines(): number[] {
    return (this.#sourceLines ??= lineStarts(this.content).with(0, this.mark));
  }

  #width(text: string): number {
    if (this.#encoding === "utf-8") return Buffer.byteLength(text);
    return this.#encoding === "utf-32" ? Array.from(text).length : text.length;
  }
}
