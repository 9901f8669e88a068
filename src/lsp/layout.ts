import type { FunctionUnit } from "../compiler/results.js";
import type { SourceLocation } from "../runtime/location.js";
import { changeBetween, growth } from "../syntax/text/change.js";
import type { Document } from "./document.js";
import { DocumentText } from "./text.js";

export interface LineSpan {
  start: number;
  end: number;
}

/** The span is the callee's last name, or `new`. */
export interface PlacedSite extends LineSpan {
  /** Its index in the file's table. */
  index: number;
  location: SourceLocation;
  /** `file:line:column`, for the place where it is now. */
  label: string;
}

export interface PlacedFunction extends LineSpan {
  unit: FunctionUnit;
  /** Whether its text is still the one that was compiled. */
  isIntact: boolean;
  children: PlacedFunction[];
}

const NAME = /[\p{ID_Continue}$#]*/uy;

/**
 * Where a document's sites and functions are in the editor. While it has an error, the compiler
 * describes its last good text: what the change since then left alone is shifted, and the rest is
 * left out.
 */
export class OutputLayout {
  readonly #document: Document;
  readonly #good: DocumentText;
  readonly #change: LineSpan & { growth: number };

  constructor(document: Document) {
    const { text, good = "", isCurrent, encoding } = document;
    this.#document = document;
    this.#good = isCurrent ? text : new DocumentText(good, encoding);
    const change = isCurrent
      ? { start: Infinity, end: Infinity, text: "" }
      : changeBetween(good, text.content);
    this.#change = { ...change, growth: isCurrent ? 0 : growth(change) };
  }

  sites(): PlacedSite[] {
    const { owned, text } = this.#document;
    const change = this.#change;
    return (owned?.compiler.locations(owned.file) ?? []).flatMap((location, index) => {
      const start = (NAME.lastIndex = this.#good.offsetOfSource(location.generated ?? location));
      const end = start + (NAME.exec(this.#good.content)?.[0].length ?? 0);
      if (end < change.start) return [{ start, end, index, location, label: String(location) }];
      // Where a moved site falls in a generator's input takes compiling to tell.
      if (start <= change.end || location.generated) return [];
      const moved = { start: start + change.growth, end: end + change.growth };
      const { line, column } = text.sourceAt(moved.start);
      return [{ ...moved, index, location, label: `${location.file}:${line}:${column}` }];
    });
  }

  functions(): PlacedFunction[] {
    const { owned } = this.#document;
    return this.#place(owned?.compiler.functions(owned.file) ?? []);
  }

  #place(units: FunctionUnit[]): PlacedFunction[] {
    const change = this.#change;
    const { mark } = this.#good;
    return units.flatMap((unit) => {
      const [start, end] = [unit.start + mark, unit.end + mark];
      const children = this.#place(unit.children);
      if (end <= change.start) return [{ start, end, unit, children, isIntact: true }];
      const moved = { end: end + change.growth, unit, children };
      if (start >= change.end) return [{ ...moved, start: start + change.growth, isIntact: true }];
      const holdsChange = start < change.start && change.end < end;
      return holdsChange ? [{ ...moved, start, isIntact: false }] : children;
    });
  }
}
