// A module's gaps have the even indexes among its children. A run goes from one gap to another.
import type TS from "typescript";
import { type Attempt, isSettled } from "./attempt.js";
import type { Change } from "../text/change.js";
import { endsStatement, TOKEN_REACH, TRIVIA_REACH } from "../text/separation.js";
import { isUsingStatement } from "../analysis/top-level.js";
import { isTrivia } from "../text/trivia.js";
import type { Unit } from "../units/unit.js";

/** The last gap, at or before a change, that nothing before it can run into. */
export function firstGap(root: Unit, change: Change): number {
  for (let index = root.childAt(change.start) & ~1; ; index -= 2) {
    if (index === 0) return 0;
    if (root.children[index - 1]!.facts!.topLevel!.role === "using") continue;
    const start = root.starts[index]!;
    const following = changedText(root, change, start, root.children[index]!.length + TRIVIA_REACH);
    if (endsStatement(root.slice(start - TOKEN_REACH, start), following)) return index;
  }
}

/** The first gap that ends at or after a change. */
export function lastGap(root: Unit, change: Change): number {
  return Math.max(root.childAt(change.end - 1) + 1, root.childAt(change.start)) & ~1;
}

/** Some of the text as the change leaves it, from an offset that is not after the change. */
function changedText(root: Unit, change: Change, start: number, length: number): string {
  const before = root.slice(start, Math.min(change.start, start + length));
  const changed = before + change.text.slice(0, length - before.length);
  return changed + root.slice(change.end, change.end + length - changed.length);
}

export function statementsAttempt(
  root: Unit,
  first: number,
  last: number,
  change: Change,
): Attempt {
  const next = root.children[last + 1];
  const start = root.starts[first]!;
  const end = root.starts[last + 1] ?? root.length;

  function endsBefore(
    next: Unit,
    { statements, text, endOfFileToken: { pos } }: TS.SourceFile,
  ): boolean {
    const trivia = (pos === 0 && text.startsWith("#!") ? "//" : "") + text.slice(pos);
    const last =
      statements.length > 0 ? text.slice(0, pos) : root.slice(start - TOKEN_REACH, start) || ";";
    return (
      isTrivia(trivia) &&
      endsStatement(last, trivia + next.slice(0, TOKEN_REACH)) &&
      !statements.some(isUsingStatement)
    );
  }

  return {
    run: { units: root.children.slice(first, last + 1), start },
    change,
    // `#!` is a comment only at the very start.
    wrapper: { prefix: first === 0 ? "" : " ", suffix: "" },
    following: (length) => root.slice(end, end + length),
    isCertain: (problem, { text }, file) =>
      !next || isSettled(problem, text, file.endOfFileToken.pos, false),
    split: (splitter, excerpt, file) =>
      !next || endsBefore(next, file) ? splitter.module(excerpt.start) : undefined,
  };
}
