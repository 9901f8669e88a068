// Finds the statements of a function that a change touches, from the function's index alone.
import type { Change } from "../text/change.js";
import type { Block } from "../units/facts.js";
import { chunksOf, outlineOf } from "../units/statement-index.js";
import { skipTrivia } from "../text/trivia.js";
import { EXPRESSION_PART, GAP, STATEMENTS_PART, Unit } from "../units/unit.js";

/**
 * A range of a function's outline: from the end of the last statement before a change to the first
 * token after it. It may hold only space. In an arrow without braces, it is all from the `=>` on.
 */
export interface Touched {
  block: Block;
  /** The indexes in `block.bounds` of its start, and of the end of its last statement. */
  first: number;
  last: number;
  start: number;
  end: number;
  /** How many of the function's children come before it. */
  firstChild: number;
  /** Its text and children as they are before the change, and their offset in the function. */
  old: Unit;
  offset: number;
  outline: string;
}

/** `change` has offsets in `unit`. */
export function touchedBy(unit: Unit, change: Pick<Change, "start" | "end">): Touched | undefined {
  const { blocks, isExpression } = unit.facts!.index!;
  const outline = outlineOf(unit);
  const from = inOutline(unit, change.start, 0);
  const to = inOutline(unit, change.end, 1);
  // An inner block comes after the one around it.
  for (let index = blocks.length - 1; index >= 0; index--) {
    const block = blocks[index]!;
    const { bounds } = block;
    if (from < bounds[0]! + (isExpression ? "=>".length : 0)) continue;
    let first = 0;
    while (bounds[first + 2]! <= from) first += 2;
    let last = first;
    let end = isExpression ? outline.length : skipTrivia(outline, bounds[last]!);
    while (end < to && last + 2 < bounds.length) end = skipTrivia(outline, bounds[(last += 2)]!);
    if (end < to) continue;

    const start = bounds[first]!;
    const { children } = unit;
    const chunks = chunksOf(outline.slice(start, end));
    const { child: firstChild, offset } = inUnit(unit, start);
    const next = inUnit(unit, end);
    const inside = children.slice(firstChild, next.child);
    // Give up if the source itself contains the character that stands for a child, or if a `#line`
    // gap follows the range.
    if (inside.length !== chunks.length - 1) return undefined;
    if (unit.starts[next.child] === next.offset && children[next.child]!.shape === GAP)
      return undefined;
    const old = new Unit(isExpression ? EXPRESSION_PART : STATEMENTS_PART, chunks, inside);
    return { block, first, last, start, end, firstChild, old, offset, outline };
  }
  return undefined;
}

/**
 * Converts an offset in a unit to one in its outline. An offset inside a child goes before the
 * child, or after it if `side` is 1.
 */
function inOutline({ chunks, children }: Unit, offset: number, side: 0 | 1): number {
  for (let index = 0, passed = 0; ; index++) {
    const { length } = chunks[index]!;
    if (offset <= length) return passed + offset;
    passed += length;
    offset -= length + children[index]!.length;
    if (offset < 0) return passed + side;
    passed++;
  }
}

/**
 * Converts an offset in a unit's outline to one in the unit, and gives the index of the next child.
 */
function inUnit(unit: Unit, position: number): { child: number; offset: number } {
  const { chunks } = unit;
  let child = 0;
  while (position > chunks[child]!.length) position -= chunks[child++]!.length + 1;
  return { child, offset: unit.chunkStart(child) + position };
}
