// Reparses the smallest unit around a change, and widens while the result is not that one unit.
// `ts.updateSourceFile` was the alternative: it takes time linear in the file.
import { attempt, type AttemptResult, type Reparsed } from "./attempt.js";
import { applyChange, type Change } from "../text/change.js";
import { detach } from "../text/strings.js";
import type { Dialect } from "../parsing/dialect.js";
import { LINE_DIRECTIVE } from "../parsing/directives.js";
import type { Draft } from "../units/draft.js";
import type { SyntaxProblem } from "../parsing/parse.js";
import { functionAttempt } from "./reparse-function.js";
import { firstGap, lastGap, statementsAttempt } from "./reparse-top-level.js";
import type { PathStep } from "../units/splice.js";
import { hasLineBreak, isTrivia } from "../text/trivia.js";
import { GAP, Unit } from "../units/unit.js";

/** New units to put in place of `count` children, starting with the one that `path` leads to. */
export interface Replacement extends Reparsed {
  path: PathStep[];
  count: number;
}

type Result = Replacement | { problem: SyntaxProblem };

/**
 * How fast a run of statements grows. An open brace then costs little more than one parse of the
 * rest.
 */
const WIDENING = 8;

/** Leaves the tree as it is. `path` is the change's `pathTo`. */
export function reparse(root: Unit, path: PathStep[], change: Change, dialect: Dialect): Result {
  const result = reparseLeast(root, path.slice(), change, dialect);
  if (!("problem" in result)) return result;
  if (!isParsedTwice(root)) return result;
  const count = root.children.length;
  const outcome = attempt(statementsAttempt(root, 0, count - 1, change), dialect, false)!;
  const whole = [{ parent: root, index: 0, start: 0 }];
  return "problem" in outcome ? outcome : { path: whole, count, ...outcome };
}

/**
 * Whether TypeScript parses some statement twice. Only a parse of the whole file then gives the
 * right error message.
 */
export function isParsedTwice({ children }: Unit): boolean {
  return children.some(({ facts }) => facts?.topLevel!.isParsedTwice);
}

function reparseLeast(root: Unit, path: PathStep[], change: Change, dialect: Dialect): Result {
  for (; path.length > 0; path.pop()) {
    const { parent, index, start } = path.at(-1)!;
    const unit = parent.children[index]!;
    if (unit.shape.form === "statement") break;
    const end = start + unit.length;
    const following = (length: number): string => root.slice(end, end + length);
    const outcome =
      unit.shape === GAP
        ? reparseGap(path, change)
        : attempt(functionAttempt(unit, start, change, following), dialect);
    if (outcome) return "problem" in outcome ? outcome : { path, count: 1, ...outcome };
  }

  const first = firstGap(root, change);
  for (let last = lastGap(root, change), step = 2; ; step *= WIDENING) {
    const outcome = attempt(statementsAttempt(root, first, last, change), dialect);
    const path = [{ parent: root, index: first, start: root.starts[first]! }];
    if (outcome)
      return "problem" in outcome ? outcome : { path, count: last - first + 1, ...outcome };
    last = Math.min(last + step, root.children.length - 1);
  }
}

/** Parses an unchanged unit again, because something that its body depends on has changed. */
export function redraft(unit: Unit, dialect: Dialect): Draft {
  const plan = functionAttempt(unit, 0, { start: 0, end: 0, text: "" }, () => "");
  // A statement alone is a module: a gap, itself and a gap.
  if (unit.shape.form === "statement") plan.split = (splitter) => splitter.module(0).slice(1);
  const { units, drafts } = attempt(plan, dialect) as Reparsed;
  // The module identifies a statement by its `topLevel`, and an edit to a gap inside the statement
  // may have changed the text.
  units[0]!.facts!.topLevel = unit.facts!.topLevel;
  return drafts.get(units[0]!)!;
}

/** The units that hold all of a change and can be parsed alone, outermost first. */
export function pathTo(root: Unit, change: Change): PathStep[] {
  const path: PathStep[] = [];
  for (let parent = root, origin = 0; ;) {
    const last = parent.childAt(change.start - origin);
    const index = holds(parent, last, origin, change) ? last : last - 1;
    if (index !== last && !holds(parent, index, origin, change)) return path;
    if (parent.children[index]!.mayBecomeType) return path;
    origin += parent.starts[index]!;
    path.push({ parent, index, start: origin });
    parent = parent.children[index]!;
  }
}

/** Whether a child holds all of a change. `origin` is its parent's offset. */
function holds(parent: Unit, index: number, origin: number, change: Change): boolean {
  if (index < 0) return false;
  const child = parent.children[index]!;
  const start = origin + parent.starts[index]!;
  // A new first character can join a function to what stands before it.
  const ownsStart = child.shape === GAP || child.shape.form === "body";
  return change.start >= (ownsStart ? start : start + 1) && change.end <= start + child.length;
}

function reparseGap(path: PathStep[], change: Change): AttemptResult {
  const { parent, index, start } = path.at(-1)!;
  // A file's first gap may hold `#!` and pragmas.
  if (path.length === 1 && index === 0) return undefined;
  const before = parent.children[index]!.chunks[0]!;
  const after = applyChange(before, change, start);
  // A line break can end a statement, and a comment can join a `/` before it.
  if (!isTrivia(after) || !hasLineBreak(after) || !hasLineBreak(before)) return undefined;
  if (after.startsWith("/") && path[0]!.parent.slice(start - 1, start) === "/") return undefined;
  // In the middle of a statement, a gap exists only for its directive.
  const hasDirective = (text: string): boolean => text.search(LINE_DIRECTIVE) >= 0;
  if (path.length > 1 && hasDirective(before) !== hasDirective(after)) return undefined;
  return { units: [new Unit(GAP, [detach(after)])], drafts: new Map() };
}
