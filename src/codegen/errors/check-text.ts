// Turns a body into a *check text*: code that V8 can parse alone to find early errors. Children and
// sites, shown here as ‹…›, become stubs, and a wrapper supplies the context:
//
//   function f(a) { return [‹site 0›, ‹child 0›]; }
//
//   void function () {"use strict";void { m() {
//   function f(a) { return [ _ , () => {}]; }
//   }}};

import type { Borrowed } from "../../syntax/analysis/borrowed.js";
import type { Shape, Unit } from "../../syntax/units/unit.js";
import { type Body, Mark, MARK_BITS, MARK_MASK } from "../body.js";
import type { CheckText } from "./early-errors.js";
import type { Settings } from "../settings.js";

/** Node declares these around a CommonJS module, so its top level cannot. */
const COMMONJS_SCOPE = "exports, require, module, __filename, __dirname";

const LEADING_EXPORT = /^export\b(\s+default\b)?/;

/**
 * Puts a stub in each of the code's holes, and wraps the code in the least text that makes it
 * legal.
 */
export function checkTextOf(
  { code, marks }: Pick<Body, "code" | "marks">,
  { shape, facts, children }: Unit,
  isStrict: boolean,
  settings: Settings,
): CheckText | undefined {
  if (code === "") return undefined;
  const [open, close] = surroundingText(shape, facts!.borrowed, settings.commonjs);
  // The code starts a new line, so that its columns do not depend on the text before it.
  const prefix = `void function () {${isStrict ? '"use strict";' : ""}${open}\n`;
  const isExpression = shape.form === "expression" || shape.form === "arrow";
  const lead = isExpression ? "0," : "";
  const isExport =
    (shape.form === "statement" || shape.form === "declaration") && code.startsWith("export");
  const own = isExport
    ? code.replace(LEADING_EXPORT, (all, isDefault) => (isDefault ? "0," : "").padEnd(all.length))
    : code;
  const filling = (mark: number): string => {
    if (kindOf(mark) === Mark.Child) return stubOf(children[mark >> MARK_BITS]!.shape);
    return kindOf(mark) === Mark.Site ? " _ " : "";
  };

  let text = lead;
  let copied = 0;
  for (let i = 0; i < marks.length; i += 2) {
    if (kindOf(marks[i + 1]!) === Mark.Source) continue;
    text += own.slice(copied, (copied = marks[i]!)) + filling(marks[i + 1]!);
  }
  text += own.slice(copied);

  const locate: CheckText["locate"] = (offset) => {
    let found: ReturnType<CheckText["locate"]> = { start: 0 };
    for (let i = 0, shift = lead.length; i < marks.length && marks[i]! + shift <= offset; i += 2) {
      const mark = marks[i + 1]!;
      if (kindOf(mark) === Mark.Source) found = { start: mark >> MARK_BITS };
      if (kindOf(mark) === Mark.Child) found = { start: 0, child: mark >> MARK_BITS };
      shift += filling(mark).length;
    }
    return found;
  };
  const canShareWrapper =
    isExpression || shape.form === "statement" || shape.form === "declaration";
  return { open: prefix, code: text, close: `\n${close}};`, canShareWrapper, locate };
}

function kindOf(mark: number): number {
  return mark & MARK_MASK;
}

function stubOf({ form, stub }: Shape): string {
  if (form === "gap") return "";
  if (form === "body") return ";";
  if (form === "field") return `${stub} 0;`;
  return `${stub.replace(/^export (?:default )?/, "").replace("function ()", "function _()")} {}`;
}

/**
 * The wrapper allows all that the unit borrows. `reportMisplaced` checks that the real file does.
 */
function surroundingText(
  { form, stub }: Shape,
  borrowed: Borrowed[],
  commonjs: boolean,
): [string, string] {
  const privates = borrowed.filter((what) => what.startsWith("#"));
  if (form === "statement" && privates.length === 0) {
    return [commonjs ? `void function (${COMMONJS_SCOPE}) {` : "void async function () {", "}"];
  }
  // A class is strict, so it is used only for code that must be in one.
  const [open, close] =
    privates.length > 0 || borrowed.includes("super()")
      ? [
          `void class extends null { ${privates.map((name) => `${name};`).join("")} constructor() {`,
          "}}",
        ]
      : ["void { m() {", "}}"];
  switch (form) {
    case "method":
      return [`${open}void {`, `}${close}`];
    case "member":
    case "field":
      return [`${open}void class extends null {`, `}${close}`];
    case "body":
      return stub.startsWith("constructor")
        ? [`${open}void class extends null { constructor() {`, `}}${close}`]
        : [`${open}void { ${stub}`, `}}${close}`];
    default:
      return [open, close];
  }
}
