// Reparses the smallest unit around a change, and widens while the result is not that one unit.
// `ts.updateSourceFile` was the alternative: it takes time linear in the file.
import type TS from "typescript";
import { applyChange, type Change, detach } from "./change.js";
import type { Dialect } from "./dialect.js";
import { LINE_DIRECTIVE } from "./directives.js";
import type { Draft } from "./draft.js";
import { Excerpt } from "./excerpt.js";
import { TooDeep } from "./limits.js";
import { parse, type Parsed, type SyntaxProblem, unwrapUnit, wrapperOf } from "./parse.js";
import { Context, isFunctionNode } from "./shape.js";
import type { Step } from "./splice.js";
import { Splitter } from "./split.js";
import { isUsingStatement } from "./top-level.js";
import { hasLineBreak, isTrivia, skipTrivia } from "./trivia.js";
import { Kind, ts } from "./typescript.js";
import { GAP, sameShape, Unit } from "./unit.js";

/** New units to put in place of `count` children, starting with the one that `path` leads to. */
export interface Replacement {
  path: Step[];
  count: number;
  units: Unit[];
  drafts: Map<Unit, Draft>;
}

type Attempt<T> = T | { problem: SyntaxProblem } | undefined;

/** Leaves the tree as it is. */
export function reparse(
  root: Unit,
  change: Change,
  dialect: Dialect,
): Replacement | { problem: SyntaxProblem } {
  for (const path = pathTo(root, change); path.length > 0; path.pop()) {
    const { parent, index, start } = path.at(-1)!;
    const unit = parent.children[index]!;
    if (unit.shape.form === "statement") break;
    const result =
      unit.shape === GAP
        ? reparseGap(path, change)
        : reparseFunction(unit, start, change, dialect, () => isSealed(root, unit, start));
    if (result && "problem" in result) return result;
    if (result) return { path, count: 1, units: [result.unit], drafts: result.drafts };
  }
  return reparseStatements(root, change, dialect);
}

/** Parses an unchanged unit again, because something that its body depends on has changed. */
export function redraft(unit: Unit, dialect: Dialect): Draft {
  if (unit.shape.form !== "statement") {
    const twin = reparseFunction(unit, 0, undefined, dialect, () => true) as Reparsed;
    return twin.drafts.get(twin.unit)!;
  }
  const excerpt = new Excerpt(
    { units: [unit], start: 0 },
    undefined,
    wrapperOf(unit.shape),
    "inside",
  );
  const splitter = new Splitter(parse(excerpt.text, dialect).file, dialect, excerpt.elisions);
  return splitter.drafts.get(splitter.module(0)[1]!)!;
}

/** The units that hold all of a change, outermost first. */
function pathTo(root: Unit, change: Change): Step[] {
  const path: Step[] = [];
  for (let parent = root, origin = 0; ;) {
    const holds = (index: number): boolean => {
      const child = parent.children[index];
      if (!child) return false;
      const start = origin + parent.starts[index]!;
      // A new first character can join a function to what stands before it.
      const ownsStart = child.shape === GAP || child.shape.form === "body";
      return change.start >= (ownsStart ? start : start + 1) && change.end <= start + child.length;
    };
    const last = parent.childAt(change.start - origin);
    const index = holds(last) ? last : last - 1;
    if (index !== last && !holds(index)) return path;
    origin += parent.starts[index]!;
    path.push({ parent, index, start: origin });
    parent = parent.children[index]!;
  }
}

interface Reparsed {
  unit: Unit;
  drafts: Map<Unit, Draft>;
}

function reparseGap(path: Step[], change: Change): Reparsed | undefined {
  const { parent, index, start } = path.at(-1)!;
  // A file's first gap may hold `#!` and pragmas.
  if (path.length === 1 && index === 0) return undefined;
  const before = parent.children[index]!.chunks[0]!;
  const after = applyChange(before, change, start);
  const leavesTokensAlone =
    isTrivia(after) &&
    hasLineBreak(after) &&
    hasLineBreak(before) &&
    !(after.startsWith("/") && path[0]!.parent.slice(start - 1, start) === "/") &&
    // Whether a gap exists at all, in the middle of a statement, turns on its directive.
    (path.length === 1 || after.search(LINE_DIRECTIVE) < 0 === before.search(LINE_DIRECTIVE) < 0);
  return leavesTokensAlone
    ? { unit: new Unit(GAP, [detach(after)]), drafts: new Map() }
    : undefined;
}

function reparseFunction(
  old: Unit,
  start: number,
  change: Change | undefined,
  dialect: Dialect,
  isSealed: () => boolean,
): Attempt<Reparsed> {
  const { shape } = old;
  const run = { units: [old], start };
  return withElision(
    "inside",
    (elide) => new Excerpt(run, change, wrapperOf(shape), elide),
    dialect,
    (excerpt, { file, problem }) => {
      const node = file.statements[0] && unwrapUnit(file.statements[0], file, shape);
      if (!node || !(ts.isFunctionLike(node) || ts.isClassElement(node))) return undefined;
      const { body } = node as TS.FunctionLikeDeclaration;
      if (problem) {
        // An error inside a body that is still open would stop the whole file's parse too.
        const isInside =
          body && problem.start >= Math.max(body.pos, excerpt.start) && problem.start < body.end;
        const end = shape.form === "body" ? excerpt.end + 1 : excerpt.end;
        const isCertain =
          isInside &&
          isSettled(problem, excerpt.text, end, body.kind === Kind.Block && body.end === end);
        return isCertain ? { problem } : undefined;
      }
      const splitter = new Splitter(file, dialect, excerpt.elisions);
      let boundary;
      if (shape.form === "body") {
        const { statements, end } = body as TS.Block;
        const startsAt = shape.stub.includes("super") ? statements[0]!.end : statements.pos;
        const mayBeTied = !splitter.boundaryOf(node, shape.context & ~Context.DerivedClass);
        boundary = mayBeTied ? undefined : { shape, start: startsAt, end: end - 1 };
      } else if (node.kind !== Kind.SemicolonClassElement && isFunctionNode(node)) {
        boundary = splitter.boundaryOf(node, shape.context);
      }
      if (boundary?.start !== excerpt.start || boundary.end !== excerpt.end) return undefined;
      if (!sameShape(boundary.shape, shape)) return undefined;

      const isOpenEnded =
        shape.form === "arrow" || (shape.form === "field" && excerpt.text[excerpt.end - 1] !== ";");
      const keepsBlock = old.bodyStart >= 0 && body?.kind === Kind.Block;
      if (isOpenEnded && !keepsBlock && !isSealed()) return undefined;
      const unit = splitter.function(boundary, node, old.depth);
      unit.name = old.name;
      unit.scope = old.scope;
      unit.depth = old.depth;
      unit.facts!.topLevel = old.facts!.topLevel;
      return splitter.isComplete ? { unit, drafts: splitter.drafts } : "retry";
    },
  );
}

/** Parses an excerpt with bodies left out, and in full if that proves to be a wrong guess. */
function withElision<T>(
  elide: "inside" | "all",
  excerptOf: (elide: "nothing" | "inside" | "all") => Excerpt,
  dialect: Dialect,
  use: (excerpt: Excerpt, parsed: Parsed) => Attempt<T> | "retry",
): Attempt<T> {
  for (let excerpt = excerptOf(elide); ; excerpt = excerptOf("nothing")) {
    let result: Attempt<T> | "retry";
    try {
      const parsed = parse(excerpt.text, dialect);
      const isFaithful = !parsed.problem || excerpt.isFaithfulUpTo(parsed.problem, parsed.file);
      result = isFaithful ? use(excerpt, parsed) : "retry";
    } catch (error) {
      if (!(error instanceof TooDeep)) throw error;
      result = { problem: { start: error.offset, end: error.offset, message: error.message } };
    }
    if (result === "retry") continue;
    if (!result || !("problem" in (result as object))) return result;
    const { start, end, message } = (result as { problem: SyntaxProblem }).problem;
    return { problem: { start: excerpt.toFile(start), end: excerpt.toFile(end), message } };
  }
}

/** JSX errors that are found at the end of the text, and reported at the opening tag. */
const UNCLOSED_JSX = new Set([17008, 17014]);

/**
 * Whether the text after `end` cannot mend this error. Strings and regular expressions run to the
 * end of their line, so that must come first, unless the parser got past it to the closing brace.
 */
function isSettled(
  problem: NonNullable<Parsed["problem"]>,
  text: string,
  end: number,
  isClosed: boolean,
): boolean {
  if (UNCLOSED_JSX.has(problem.code) || problem.start >= end || problem.end > end) return false;
  return isClosed || hasLineBreak(text.slice(problem.end, end));
}

/** Words that continue the statement or expression before them, even from a new line. */
const CONTINUES = /^(?:in|instanceof|else|catch|finally|while|with|from|as|extends)(?![\w$])/;
const WORD_START = /^[a-zA-Z_$]/;

function startsAfresh(text: string): boolean {
  return WORD_START.test(text) && !CONTINUES.test(text);
}

/** Enough to hold a run of trivia, as a rule. If it does not, the answer is a safe "no". */
const LOOKAHEAD = 4096;
const LONGEST_WORD = "instanceof ".length;

/** Whether the token after a unit ends it, whatever expression it ends in. */
function isSealed(root: Unit, unit: Unit, unitStart: number): boolean {
  const offset = unitStart + unit.length;
  const closer = unit.shape.form === "field" ? /^}/ : /^[),;\]}]/;
  if (closer.test(root.slice(offset, offset + 1))) return true;
  const text = ` ${root.slice(offset, offset + LOOKAHEAD)}`;
  const start = skipTrivia(text, 0);
  if (text.length > LOOKAHEAD && start + LONGEST_WORD > text.length) return false;
  const token = text.slice(start, start + LONGEST_WORD);
  return (
    token === "" ||
    closer.test(token) ||
    (startsAfresh(token) && hasLineBreak(text.slice(0, start)))
  );
}

/** Whether a statement that ends in `last` must end there, given the trivia and text after it. */
function separates(last: string, following: string): boolean {
  const start = skipTrivia(` ${following}`, 0) - 1;
  const token = following.slice(start, start + LONGEST_WORD);
  if (token === "" || token.startsWith("/")) return false;
  if (last === ";") return !CONTINUES.test(token);
  return startsAfresh(token) && hasLineBreak(following.slice(0, start));
}

/** Reparses the top-level statements that a change touches, from one gap to another. */
function reparseStatements(
  root: Unit,
  change: Change,
  dialect: Dialect,
): Replacement | { problem: SyntaxProblem } {
  const { children, starts } = root;
  const lastIndex = children.length - 1;
  // Gaps have even indexes. A change at the very start of a statement touches the gap before it.
  let first = root.childAt(change.start) & ~1;
  let last = Math.max((root.childAt(change.end - 1) + 1) & ~1, first);
  const changedFrom = (start: number, length: number): string => {
    const end = start + length;
    if (end <= change.start) return root.slice(start, end);
    const tail = root.slice(change.end, change.end + length);
    return (root.slice(start, change.start) + change.text.slice(0, length) + tail).slice(0, length);
  };
  while (first > 0) {
    const start = starts[first]!;
    const isUsing = children[first - 1]!.facts!.topLevel!.role === "using";
    const following = changedFrom(start, children[first]!.length + LOOKAHEAD);
    if (!isUsing && separates(root.slice(start - 1, start), following)) break;
    first -= 2;
  }

  // The run doubles on each miss, so that an open brace or comment costs two parses of what follows.
  for (let step = 2; ; last = Math.min(last + step, lastIndex), step *= 8) {
    const run = { units: children.slice(first, last + 1), start: starts[first]! };
    const wrapper = { prefix: first === 0 ? "" : " ", suffix: "" };
    const result = withElision<Pick<Replacement, "units" | "drafts">>(
      "all",
      (elide) => new Excerpt(run, change, wrapper, elide),
      dialect,
      (excerpt, { file, problem }) => {
        const isLast = last === lastIndex;
        if (problem)
          return isLast || isSettled(problem, excerpt.text, file.endOfFileToken.pos, false)
            ? { problem }
            : undefined;
        if (!isLast) {
          const end = file.endOfFileToken.pos;
          const trivia = excerpt.text.slice(end);
          const next = children[last + 1]!.slice(0, LONGEST_WORD);
          const previous =
            file.statements.length > 0
              ? excerpt.text[end - 1]!
              : root.slice(run.start - 1, run.start) || ";";
          const isShebang = end === 0 && trivia.startsWith("#!");
          if (!isTrivia(isShebang ? `//${trivia}` : trivia)) return undefined;
          if (!separates(previous, (isShebang ? "//" : "") + trivia + next)) return undefined;
          if (file.statements.some(isUsingStatement)) return undefined;
        }
        const splitter = new Splitter(file, dialect, excerpt.elisions);
        const units = splitter.module(excerpt.start);
        return splitter.isComplete ? { units, drafts: splitter.drafts } : "retry";
      },
    );
    if (!result) continue;
    if ("problem" in result) return result;
    const path = [{ parent: root, index: first, start: run.start }];
    return { path, count: run.units.length, ...result };
  }
}
