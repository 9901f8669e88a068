import { positionIn } from "../codegen/linking/extent.js";
import type { Settings } from "../codegen/settings.js";
import { Cursor, type Extent } from "../loctable/lines.js";
import { besideFile } from "../loctable/origins.js";
import {
  applyChange,
  type Change,
  changeBetween,
  growth,
  isEmpty,
  type KnownChange,
  mergeChanges,
} from "../syntax/text/change.js";
import { detach } from "../syntax/text/strings.js";
import { directiveGaps, type Range } from "../syntax/parsing/directives.js";
import { MAX_LENGTH } from "../syntax/parsing/limits.js";
import { parse, type SyntaxProblem } from "../syntax/parsing/parse.js";
import { forEachUnit, GAP, type Unit } from "../syntax/units/unit.js";
import { CompiledText, type Work } from "./compiled-text.js";
import type { Ask } from "./module-scope.js";
import { NO_PROVENANCE, type Provenance, PROVENANCE_HINT, provenanceOf } from "./provenance.js";
import type { Diagnostic, TextEdit } from "./results.js";

const BOM = "\uFEFF";
const TOO_LONG = `This file is longer than ${MAX_LENGTH / 1024 / 1024} million characters, which is srcd's limit.`;

/**
 * A file as the compiler was last given it: its last text that compiled, and the one change on top
 * of that which did not. The next edit is tried together with that change.
 */
export class FileState {
  readonly file: string;
  readonly good: CompiledText;
  /** False until some text of the file has compiled. */
  hasOutput: boolean = false;
  provenance: Provenance = NO_PROVENANCE;
  readonly #settings: Settings;
  readonly #ask: Ask;
  readonly #root: string | undefined;
  #pending: Change | undefined = undefined;
  #errors: SyntaxProblem[] = [];
  /** The current text, kept only while whole texts are being given to compare with it. */
  #text: string | undefined = "";
  /**
   * The file's byte-order mark, if any. Callers' offsets count it, and the tree's offsets do not.
   */
  #mark: "" | typeof BOM = "";
  #mayBeGenerated: boolean = false;
  /**
   * Whether `PROVENANCE_HINT` has matched anywhere in the text. Strings count too, since a syntax
   * error can turn a string into a comment.
   */
  #hasHint: boolean = false;

  constructor(file: string, settings: Settings, ask: Ask, root: string | undefined) {
    this.file = file;
    this.#settings = settings;
    this.#ask = ask;
    this.#root = root;
    this.good = new CompiledText(settings, ask);
  }

  /** Returns undefined if the output has not changed. */
  update(given: string, known?: KnownChange): Work | undefined {
    // With the change at hand, the text is not read at all. It is then a join of pieces, and V8
    // would copy all of them to read any part.
    const isKnown = known !== undefined && known.before === this.#text && this.#mark === "";
    if (!isKnown) this.#mark = given.startsWith(BOM) ? BOM : "";
    const text = this.#mark ? given.slice(BOM.length) : given;
    const change = isKnown ? known.change : changeBetween(this.#currentText(), text);
    this.#text = text;
    return this.#apply(
      this.#pending ? mergeChanges(this.good.root, this.#pending, change) : change,
      isKnown ? undefined : text,
    );
  }

  edit(edits: readonly TextEdit[]): Work | undefined {
    const { root } = this.good;
    let length = this.#mark.length + root.length + (this.#pending ? growth(this.#pending) : 0);
    for (const edit of edits) {
      const { start, end } = edit;
      if (
        !Number.isInteger(start) ||
        !Number.isInteger(end) ||
        start < 0 ||
        start > end ||
        end > length
      ) {
        throw new RangeError(
          `Cannot replace ${start} to ${end} in ${this.file}, whose length is ${length}.`,
        );
      }
      length += growth(edit);
    }
    if (edits.some(({ start }) => start === 0)) {
      return this.update(
        edits.reduce((text, edit) => applyChange(text, edit), this.#mark + this.#currentText()),
      );
    }
    let change = this.#pending;
    for (const { start, end, text } of edits) {
      change = mergeChanges(root, change, {
        start: start - this.#mark.length,
        end: end - this.#mark.length,
        text,
      });
    }
    this.#text = undefined;
    return change && this.#apply(change);
  }

  /** Brings the output up to date with other files. */
  revalidate(): string[] {
    const compiled = this.good.revalidate();
    this.#readProvenance();
    return compiled;
  }

  goodText(): string {
    const { root } = this.good;
    return (this.#pending ? undefined : this.#text) ?? root.slice(0, root.length);
  }

  diagnostics(): Diagnostic[] {
    const isBroken = this.#errors.length > 0;
    if (!isBroken && this.provenance.warnings.length === 0) return [];
    const { originOf, warnings } = isBroken ? this.#brokenProvenance() : this.provenance;
    const describe = (
      { start, end, message }: SyntaxProblem,
      severity: Diagnostic["severity"],
    ): Diagnostic => {
      const position = this.#positionOf(start);
      const physical = { file: this.file, line: position.line + 1, column: position.column + 1 };
      const range = { start: start + this.#mark.length, end: end + this.#mark.length };
      // A warning is about a directive, which only the physical file has.
      const origin = severity === "error" && originOf?.(position);
      if (!origin) return { ...physical, message, severity, ...range };
      const file = besideFile(this.file, origin.file);
      return {
        file,
        line: origin.line + 1,
        column: origin.column + 1,
        message,
        severity,
        generated: physical,
        ...range,
      };
    };
    return [
      ...this.#errors.map((each) => describe(each, "error")),
      ...warnings.map((each) => describe(each, "warning")),
    ];
  }

  /** `whole` is the text after the change, where that is cheaper to read than the tree. */
  #apply(change: Change, whole?: string): Work | undefined {
    this.#pending = undefined;
    this.#errors = [];
    this.#hasHint ||= PROVENANCE_HINT.test(this.#around(change, whole));
    if (isEmpty(change) && this.hasOutput) return undefined;
    const isTooLong = this.good.root.length + growth(change) > MAX_LENGTH;
    const result = isTooLong ? [{ start: 0, end: 0, message: TOO_LONG }] : this.good.apply(change);
    if (Array.isArray(result)) {
      this.#pending = { ...change, text: detach(change.text) };
      this.#errors = result;
      return undefined;
    }
    this.hasOutput = true;
    this.#mayBeGenerated ||= this.#hasHint && result.added.some(mentionsProvenance);
    this.#readProvenance();
    return result;
  }

  /**
   * A change's text, with enough on each side to include any `PROVENANCE_HINT` that it completes.
   */
  #around({ start, end, text }: Change, whole: string | undefined): string {
    const reach = "sourceMappingURL=".length;
    const before = Math.min(start, reach);
    if (whole !== undefined) return whole.slice(start - before, start + text.length + reach);
    const old = this.good.root.slice(start - reach, end + reach);
    return old.slice(0, before) + text + old.slice(before + end - start);
  }

  #currentText(): string {
    if (this.#text !== undefined) return this.#text;
    return this.#pending ? applyChange(this.goodText(), this.#pending) : this.goodText();
  }

  #positionOf(offset: number): Extent {
    const { root } = this.good;
    const pending = this.#pending;
    if (!pending || offset < pending.start) return positionIn(root, offset);
    // The change may have split or joined a CR and an LF.
    let from = pending.start;
    if (root.slice(from - 1, from) === "\r") from--;
    const before = root.slice(from, pending.start) + pending.text;
    const text = before + root.slice(pending.end, pending.end + offset - from - before.length);
    return new Cursor().skip(positionIn(root, from)).pass(text.slice(0, offset - from));
  }

  #readProvenance(): void {
    if (!this.#mayBeGenerated) return;
    const gaps: Range[] = [];
    forEachUnit(this.good.root, ({ shape, length }, start) => {
      if (shape === GAP) gaps.push({ start, end: start + length });
    });
    this.provenance = this.#provenanceOf(this.goodText(), gaps);
  }

  /** Text that does not compile has no units, so its comments are found by parsing all of it. */
  #brokenProvenance(): Provenance {
    if (!this.#hasHint) return NO_PROVENANCE;
    const text = this.#currentText();
    try {
      const gaps =
        text.length > MAX_LENGTH ? [] : directiveGaps(parse(text, this.#settings.dialect).file);
      const lastLine = { start: text.trimEnd().lastIndexOf("\n") + 1, end: text.length };
      return this.#provenanceOf(
        text,
        gaps.at(-1)?.end === text.length ? gaps : [...gaps, lastLine],
      );
    } catch {
      return NO_PROVENANCE;
    }
  }

  #provenanceOf(text: string, gaps: Range[]): Provenance {
    const { file } = this;
    const root = this.#root;
    return provenanceOf({ file, text, gaps, root, read: (other) => this.#ask(["text", other]) });
  }
}

function mentionsProvenance({ shape, chunks, children }: Unit): boolean {
  return shape === GAP ? PROVENANCE_HINT.test(chunks[0]!) : children.some(mentionsProvenance);
}
