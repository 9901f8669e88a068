// Where a function's statements are, so that an edit can parse only those that it touches.
//
// Offsets here are into the unit's *outline*: its own text with one character for each child.
// Unlike an offset in the own text, such an offset says on which side of a child it is.
import type TS from "typescript";
import { hasModifier, isTypeOnly } from "../parsing/dialect.js";
import type { Block, FactLog, StatementIndex } from "./facts.js";
import type { FoundBlock, Hole } from "../analysis/findings.js";
import { isLink } from "../analysis/top-level.js";
import { firstIndex } from "../text/search.js";
import { Kind } from "../parsing/typescript.js";
import type { Unit } from "./unit.js";

const CHILD = "\0";
const NO_FACTS: FactLog = [];

export function outlineOf({ chunks }: Unit): string {
  return chunks.length === 1 ? chunks[0]! : chunks.join(CHILD);
}

/** The own text between each two children. `outline` is a part of `outlineOf`. */
export function chunksOf(outline: string): string[] {
  return outline.split(CHILD);
}

/** Makes the function from an offset in the parsed text to one in the outline of a unit. */
export function outlineOffsets(holes: Hole[], start: number): (position: number) => number {
  if (holes.length === 0) return (position) => position - start;
  let skipped = start;
  const before = holes.map((hole) => (skipped += hole.end - hole.start - 1));
  return (position) => {
    const passed = firstIndex(holes.length, (index) => holes[index]!.end > position);
    return position - (before[passed - 1] ?? start);
  };
}

/** `owner` is the function that the blocks are in. */
export function indexOf(
  owner: TS.Node,
  found: FoundBlock[],
  log: FactLog,
  offsetOf: (position: number) => number,
): StatementIndex {
  const { asteriskToken, body } = owner as TS.FunctionLikeDeclaration;
  const blocks: Block[] = [];
  for (const { statements, scope, context, depth, bounds } of found) {
    if (statements.some(changesNeighbours)) continue;
    const placed = bounds.map((value, index) => (index % 2 === 0 ? offsetOf(value) : value));
    blocks.push({ scope, context, depth, bounds: placed });
  }
  return {
    isAsync: hasModifier(owner, Kind.AsyncKeyword),
    isGenerator: !!asteriskToken,
    isExpression: body!.kind !== Kind.Block,
    // Copied, since an array that has grown by `push` holds unused capacity.
    blocks: blocks.slice(),
    log: log.length === 0 ? NO_FACTS : log.slice(),
  };
}

/**
 * Whether a statement affects its neighbours' code. An erased one merges the space around it, and
 * a string may become `"use strict"`.
 */
export function changesNeighbours(statement: TS.Node): boolean {
  return statement.kind === Kind.ExpressionStatement
    ? (statement as TS.ExpressionStatement).expression.kind === Kind.StringLiteral
    : isTypeOnly(statement) || isLink(statement);
}
