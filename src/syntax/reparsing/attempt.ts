// Parses a part of a file alone, and checks that parsing the whole file would give the same result.

import type TS from "typescript";
import type { Change } from "../text/change.js";
import type { Dialect } from "../parsing/dialect.js";
import type { Draft } from "../units/draft.js";
import { ReparseText, type UnitRun } from "./reparse-text.js";
import { TooDeep } from "../parsing/limits.js";
import type { ParseProblem, SyntaxProblem, Wrapper } from "../parsing/parse.js";
import { parseMended } from "../parsing/top-level-await.js";
import { Splitter } from "../units/split.js";
import { hasLineBreak } from "../text/trivia.js";
import { ts } from "../parsing/typescript.js";
import type { Unit } from "../units/unit.js";

export interface Reparsed {
  units: Unit[];
  drafts: Map<Unit, Draft>;
}

/** Undefined means that too little text was parsed to be sure of the result. */
export type AttemptResult = Reparsed | { problem: SyntaxProblem } | undefined;

/** A part of a file to parse alone, and how to tell whether that was enough. */
export interface Attempt {
  run: UnitRun;
  change: Change;
  wrapper: Wrapper;
  /** Gives up to `length` characters of the text after the run. */
  following(length: number): string;
  /** Whether parsing the whole file would stop at the same error. */
  isCertain(problem: ParseProblem, excerpt: ReparseText, file: TS.SourceFile): boolean;
  /** Undefined if the whole file might parse differently. */
  split(splitter: Splitter, excerpt: ReparseText, file: TS.SourceFile): Unit[] | undefined;
}

/** Parses with untouched bodies left out, and in full if that proves to be a wrong guess. */
export function attempt(plan: Attempt, dialect: Dialect, elides: boolean = true): AttemptResult {
  const excerpt = new ReparseText(plan.run, plan.change, plan.wrapper, elides);
  const failure = ({ start, end, message }: SyntaxProblem): AttemptResult => ({
    problem: { start: excerpt.toFile(start), end: excerpt.toFile(end), message },
  });
  try {
    const { file, problem } = parseMended(excerpt.text, dialect);
    if (problem) {
      if (dependsOnElisions(problem, excerpt, file)) return attempt(plan, dialect, false);
      if (!plan.isCertain(problem, excerpt, file)) return undefined;
      if (survives(problem, excerpt, plan.following, dialect)) return failure(problem);
      return excerpt.elisions.length > 0 ? attempt(plan, dialect, false) : undefined;
    }
    const splitter = new Splitter(file, dialect, excerpt.elisions);
    const units = plan.split(splitter, excerpt, file);
    if (units && !splitter.isComplete) return attempt(plan, dialect, false);
    return units && { units, drafts: splitter.drafts };
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    return failure({ start: error.offset, end: error.offset, message: error.message });
  }
}

/** Far more than the parser looks ahead in any code that people write, and quick to parse. */
const LOOKAHEAD = 1024;

/**
 * Whether an error stays the same with the file's own text after it. The parser may have
 * chosen it by a later token, and a token that is left open takes in what follows.
 */
export function survives(
  problem: ParseProblem,
  excerpt: ReparseText,
  following: Attempt["following"],
  dialect: Dialect,
): boolean {
  const text = excerpt.restored(problem.end, LOOKAHEAD) + following(LOOKAHEAD);
  if (text === excerpt.text) return true;
  const { start, end, message } = parseMended(text, dialect).problem ?? {};
  return start === problem.start && end === problem.end && message === problem.message;
}

/** Whether an error might be another one, had no body been left out. */
export function dependsOnElisions(
  problem: ParseProblem,
  excerpt: ReparseText,
  file: TS.SourceFile,
): boolean {
  if (excerpt.elisions.length === 0) return false;
  return readsAcross(problem, excerpt) || !excerpt.isFaithfulUpTo(problem, file);
}

/** JSX errors that are found at the end of the text, and reported at the opening tag. */
const UNCLOSED_JSX = new Set([17008, 17014]);

/** A comment or a template that is never closed. */
const UNTERMINATED = new Set([1010, 1160]);

/** A string that is never closed, and so ends with its line. */
const UNTERMINATED_STRING = 1002;

/**
 * Whether an unclosed token or element may run over an elided body, and might have ended inside it.
 */
function readsAcross({ code, start }: ParseProblem, { text, elisions }: ReparseText): boolean {
  if (code !== UNTERMINATED_STRING) return UNCLOSED_JSX.has(code) || UNTERMINATED.has(code);
  const last = elisions.findLast(({ end }) => end <= start);
  return !!last && !hasLineBreak(text.slice(last.end, start));
}

/**
 * Whether the text after `end` cannot mend this error. Strings and regular expressions run to the
 * end of their line, so that must come first, unless the parser got past it to the closing brace.
 */
export function isSettled(
  problem: ParseProblem,
  text: string,
  end: number,
  isClosed: boolean,
): boolean {
  if (UNCLOSED_JSX.has(problem.code) || problem.start >= end || problem.end > end) return false;
  return isClosed || hasLineBreak(text.slice(problem.end, end));
}

/**
 * The parser tries a parenthesis as an arrow's parameters and skips what it cannot read. How much
 * it skips depends on the lists around it, and the wrapper's are not the file's.
 */
export function isInArrowHead(root: TS.Node, position: number): boolean {
  const holder = (node: TS.Node): TS.Node | undefined =>
    node.pos <= position && position < node.end ? node : undefined;
  for (let node: TS.Node | undefined = root; node; node = ts.forEachChild(node, holder)) {
    if (ts.isArrowFunction(node) && position < node.body.pos) return true;
  }
  return false;
}
