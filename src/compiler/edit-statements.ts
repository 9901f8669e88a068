// The quick way to apply an edit inside a function: only the statements that it touches are parsed
// and compiled, and their code is put into the function's old body. The result is the one that
// compiling the whole function would give. Where that is not certain, nothing is changed, and the
// caller compiles the whole function.
import type { Need } from "../codegen/body.js";
import { earlyErrors } from "../codegen/errors/early-errors.js";
import { isOrdinary } from "../codegen/errors/ordinary.js";
import { checkTextOf } from "../codegen/errors/check-text.js";
import { spliceBody } from "../codegen/splice-body.js";
import { type Change, growth } from "../syntax/text/change.js";
import type { SyntaxProblem } from "../syntax/parsing/parse.js";
import { reparsePart } from "../syntax/reparsing/reparse-part.js";
import { type PathStep, textAlong } from "../syntax/units/splice.js";
import { withPart } from "../syntax/reparsing/splice-part.js";
import { touchedBy } from "../syntax/reparsing/touched.js";
import type { Unit } from "../syntax/units/unit.js";
import { BodyUpdate, inheritBodies, placeAt } from "./bodies.js";
import { type FileNames, importsAmong, isStrict, surroundingsOf } from "./surround.js";

export interface EditedFunction {
  /** The unit that replaces the old function. Its body is set already. */
  unit: Unit;
  /** The children of the old function that were in the touched statements. */
  removed: Unit[];
  update: BodyUpdate;
  /** How many functions inside it are now at another offset. */
  moved: number;
}

/** `path` leads to the smallest unit around the change. */
export function editStatements(
  path: PathStep[],
  change: Change,
  names: FileNames,
): EditedFunction | { problem: SyntaxProblem } | undefined {
  const step = path[path.length - 1];
  const old = step?.parent.children[step.index];
  // Nothing records which statement a need comes from, and temporaries are numbered per function.
  if (!old?.facts?.index || old.body!.needs.length > 0) return undefined;
  const { settings } = names.module;
  const origin = step!.start;
  const inner = { start: change.start - origin, end: change.end - origin, text: change.text };
  const touched = touchedBy(old, inner);
  if (!touched || (settings.defaultImportFallback && touched.outline.includes("import")))
    return undefined;
  const textFrom = (offset: number, length: number): string =>
    textAlong(path, origin + offset, length);
  const parsed = reparsePart(old, touched, inner, textFrom, settings.dialect);
  if (!parsed) return undefined;
  if ("problem" in parsed) {
    const { start, end, message } = parsed.problem;
    return { problem: { start: origin + start, end: origin + end, message } };
  }

  const part = parsed.draft.unit;
  const removed = touched.old.children;
  let moved = inheritChildren(touched.old, part);
  if (growth(change) !== 0) {
    const { children } = old;
    for (let index = touched.firstChild + removed.length; index < children.length; index++)
      moved += children[index]!.functions;
  }
  const place = placeAt(path);
  const update = new BodyUpdate(names, parsed.drafts);
  update.visit(part, origin + touched.offset, place);
  const isSound = part.body!.needs.length === 0 && update.problems().length === 0;
  const spliced = isSound && spliceBody(old, touched, part);
  if (!spliced) return void update.undo();

  const unit = withPart(old, touched, part);
  const { needs, methods } = old.body!;
  const { code, marks, sites } = spliced;
  const { free: uses } = unit.facts!;
  // Usually neither the old body nor the part depends on its surroundings, so the new body does
  // not.
  const isAlone = old.body!.key === "" && part.body!.key === "";
  const surroundings = isAlone
    ? undefined
    : surroundingsOf(unit, unit.facts!, place.environment, names);
  unit.body = { code, marks, sites, needs, uses, methods, key: surroundings?.key ?? "" };
  unit.imports = surroundings ? importsAmong(uses, surroundings) : importsOf(uses, old, part);
  const isRefused =
    !isOrdinary(parsed.draft, part.body!.code) &&
    earlyErrors([checkTextOf(unit.body, unit, isStrict(names), settings)]).length > 0;
  return isRefused ? void update.undo() : { unit, removed, update, moved };
}

/** As `inheritBodies`. Children that were left out of the parse have their bodies already. */
function inheritChildren(old: Unit, part: Unit): number {
  const { children, starts } = old;
  if (children.length === 0) return 0;
  let moved = 0;
  for (let index = 0; index < children.length; index++) {
    const child = children[index]!;
    if (part.children[index]?.chunks !== child.chunks) return inheritBodies([old], [part]);
    if (part.starts[index] !== starts[index]) moved += child.functions;
  }
  return moved;
}

/** The imports among `uses`. Each is already an import of `old` or of `part`. */
function importsOf(uses: string[], old: Unit, part: Unit): Need[] {
  if (old.imports!.length + part.imports!.length === 0) return old.imports!;
  const known = old.imports!.concat(part.imports!);
  return uses.map((name): Need => `import ${name}`).filter((need) => known.includes(need));
}
