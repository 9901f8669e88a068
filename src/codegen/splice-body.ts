// Puts the code of some statements in the place of their old code, in a function's body:
//
//   code  `f(a) {\n  g(a);\n  return a;\n}`   with `\n  h(a, 1);\n  ` for `\n  g(a);\n  `
//   gives `f(a) {\n  h(a, 1);\n  return a;\n}`, and the marks from `return` on move by three.
import { compact } from "../syntax/text/strings.js";
import type { Touched } from "../syntax/reparsing/touched.js";
import { skipTrivia } from "../syntax/text/trivia.js";
import { EXPRESSION_PART, type Unit } from "../syntax/units/unit.js";
import { type Body, Mark, MARK_BITS, MARK_MASK } from "./body.js";
import { keptComments } from "./comments.js";

/** A place in a body: an offset in its code, and the index of the first mark from there on. */
interface Cut {
  offset: number;
  mark: number;
}

/** Undefined if the old statements' code cannot be separated from the code around it. */
export function spliceBody(
  unit: Unit,
  touched: Touched,
  part: Unit,
): Pick<Body, "code" | "marks" | "sites"> | undefined {
  const { old, firstChild } = touched;
  const from = startOf(unit, touched);
  const lastChild = firstChild + old.children.length;
  const to = cutAt(unit, touched.outline, touched.end, lastChild);
  if (!from || !to) return undefined;

  const { code, marks, sites } = unit.body!;
  const inner = part.body!;
  const start = touched.start - firstChild;
  const end = touched.end - lastChild;
  const growth = part.ownLength - (end - start);
  const joinedSites: number[] = [];
  const siteIndexes = sites.map((site) =>
    site >= start && site < end ? -1 : joinedSites.push(site < start ? site : site + growth) - 1,
  );
  const addedIndexes = inner.sites.map((site) => joinedSites.push(start + site) - 1);

  const joined = marks.slice(0, from.mark);
  if (sites.length > 0) moveMarks(joined.splice(0), joined, UNMOVED, siteIndexes);
  moveMarks(
    inner.marks,
    joined,
    { code: from.offset, source: start, child: firstChild },
    addedIndexes,
  );
  const after = {
    code: inner.code.length - (to.offset - from.offset),
    source: growth,
    child: part.children.length - old.children.length,
  };
  moveMarks(marks.slice(to.mark), joined, after, siteIndexes);
  return {
    code: compact(code.slice(0, from.offset) + inner.code + code.slice(to.offset)),
    marks: joined,
    sites: joinedSites,
  };
}

const UNMOVED = { code: 0, source: 0, child: 0 };

/** `sites` has the new index of each site. */
function moveMarks(marks: number[], into: number[], by: typeof UNMOVED, sites: number[]): void {
  for (let index = 0; index < marks.length; index += 2) {
    const kind = marks[index + 1]! & MARK_MASK;
    let argument = marks[index + 1]! >> MARK_BITS;
    if (kind === Mark.Site) argument = sites[argument]!;
    else argument += kind === Mark.Source ? by.source : by.child;
    into.push(marks[index]! + by.code, (argument << MARK_BITS) | kind);
  }
}

/** The place after the last token before the touched statements. */
function startOf(unit: Unit, { outline, start, firstChild, old }: Touched): Cut | undefined {
  const token = skipTrivia(outline, start);
  const cut = cutAt(unit, outline, token, firstChild, old.shape === EXPRESSION_PART);
  if (!cut || keptComments(outline.slice(start, token)).length > 0) return undefined;
  if (old.shape === EXPRESSION_PART) return cut;
  return { offset: spaceBefore(unit.body!, cut), mark: cut.mark };
}

/**
 * The place of the token at an offset in the outline, which has `children` before it. Undefined if
 * the compiler has put code before a statement's first token.
 */
function cutAt(
  { body, chunks }: Unit,
  outline: string,
  position: number,
  children: number,
  isArrow: boolean = false,
): Cut | undefined {
  const { code, marks } = body!;
  if (position === outline.length) return { offset: code.length, mark: marks.length };
  let ownEnd = 0;
  for (let index = 0; index <= children; index++) ownEnd += chunks[index]!.length;
  const own = position - children;
  const wanted =
    own === ownEnd ? (children << MARK_BITS) | Mark.Child : (own << MARK_BITS) | Mark.Source;
  // `marks` also holds code offsets, at even indexes, and one of those may equal `wanted`.
  let mark = marks.indexOf(wanted) - 1;
  while (mark % 2 !== 0) mark = marks.indexOf(wanted, mark + 2) - 1;
  if (mark < 0) return undefined;
  const cut = { offset: marks[mark]!, mark };
  const end = spaceBefore(body!, cut);
  const followsChild = marks[mark - 2] === end && (marks[mark - 1]! & MARK_MASK) === Mark.Child;
  return isArrow || end === 0 || followsChild || ";{}".includes(code[end - 1]!) ? cut : undefined;
}

/** Where the space before a cut begins. */
function spaceBefore({ code, marks }: Body, { offset, mark }: Cut): number {
  const limit = marks[mark - 2] ?? 0;
  while (offset > limit && code.charCodeAt(offset - 1) <= 0x20) offset--;
  return offset;
}
