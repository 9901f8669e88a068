import type TS from "typescript";
import { applyChange, type Change, growth } from "../text/change.js";
import type { SyntaxProblem, Wrapper } from "../parsing/parse.js";
import type { Elision } from "../units/split.js";
import { Kind, ts } from "../parsing/typescript.js";
import type { Unit } from "../units/unit.js";

/** Units that follow one another in a file, from the offset `start`. */
export interface UnitRun {
  units: readonly Unit[];
  start: number;
}

/**
 * A function with the least that can stand for its body. `(_)` is also a type and the start of an
 * arrow, so wherever the real expression might now be read as one of those, this is too.
 */
function withoutBody(unit: Unit): string {
  if (unit.shape.form === "body") return "";
  return unit.chunks[0]!.slice(0, unit.bodyStart) + (unit.hasElidableBlock ? "{}" : "(_)");
}

/**
 * The text to parse for a run of units, with a change applied.
 *
 * The bodies of untouched functions inside it can be left out, so that parsing a holder costs only
 * its own text. That is a guess, since the change may have opened a comment over one of them: the
 * parse counts only if each is found again.
 */
export class ReparseText {
  readonly text: string;
  readonly elisions: Elision[] = [];
  /** The part of `text` that is the file's. */
  readonly start: number;
  readonly end: number;
  readonly #fileStart: number;
  readonly #change: Change;
  readonly #elides: boolean;
  #pieces: string;
  /** How many characters were left out before the change. */
  #skipped: number = 0;

  constructor(run: UnitRun, change: Change, wrapper: Wrapper, elides: boolean) {
    this.#fileStart = run.start;
    this.#change = change;
    this.#elides = elides;
    this.#pieces = wrapper.prefix;
    this.start = wrapper.prefix.length;
    let offset = run.start;
    for (const unit of run.units) {
      this.#addChild(unit, offset);
      offset += unit.length;
    }
    const origin = run.start - this.start + this.#skipped;
    this.text = applyChange(this.#pieces, change, origin) + wrapper.suffix;
    this.end = this.text.length - wrapper.suffix.length;
  }

  #add(unit: Unit, offset: number): void {
    this.#pieces += unit.chunks[0]!;
    unit.children.forEach((child, index) => {
      this.#addChild(child, offset + unit.starts[index]!);
      this.#pieces += unit.chunks[index + 1]!;
    });
  }

  #addChild(unit: Unit, offset: number): void {
    const change = this.#change;
    const isBefore = offset + unit.length < change.start;
    const isAfter = offset > change.end;
    if (!this.#elides || unit.bodyStart < 0 || unit.mayBecomeType || !(isBefore || isAfter))
      return this.#add(unit, offset);
    const head = withoutBody(unit);
    const start = this.#pieces.length + (isAfter ? growth(change) : 0);
    this.elisions.push({ unit, start, end: start + head.length });
    this.#pieces += head;
    if (isBefore) this.#skipped += unit.length - head.length;
  }

  /** The offset in the changed file of a position in `text`. */
  toFile(position: number): number {
    let offset = this.#fileStart + Math.max(position - this.start, 0);
    for (const { unit, start, end } of this.elisions) {
      if (end > position || (start === end && end === position)) break;
      offset += unit.length - (end - start);
    }
    return offset;
  }

  /**
   * `text` without its suffix, and with the bodies put back for `reach` characters from a position.
   */
  restored(position: number, reach: number): string {
    let [text, copied] = ["", 0];
    for (const { unit, start, end } of this.elisions) {
      if (start < position) continue;
      if (text.length + start - copied > position + reach) break;
      text += this.text.slice(copied, start) + unit.slice(0, reach);
      copied = end;
    }
    return text + this.text.slice(copied, this.end);
  }

  /** Whether the parser reached `problem` in the state that the full text would have left it in. */
  isFaithfulUpTo(problem: SyntaxProblem, file: TS.SourceFile): boolean {
    const passed = this.elisions.filter(({ start }) => start <= problem.end);
    if (passed.length === 0) return true;
    const bodyEnds = new Set<number>();
    const pending: TS.Node[] = [file];
    for (let node = pending.pop(); node; node = pending.pop()) {
      // Before any other token, the real expression might have gone on.
      const isClosedArrow =
        node.kind === Kind.ArrowFunction && /[),;\]}]/.test(this.text.charAt(node.end));
      if (node.kind === Kind.Block || isClosedArrow) bodyEnds.add(node.end);
      if (node.pos <= problem.end) ts.forEachChild(node, (child) => void pending.push(child));
    }
    return passed.every(
      ({ unit, end }) =>
        end < problem.start && bodyEnds.has(unit.shape.form === "body" ? end + 1 : end),
    );
  }
}
