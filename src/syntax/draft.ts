import type TS from "typescript";
import type { Analysis, Hole } from "./analysis.js";
import { type Borrowed, type Borrowing, isLent } from "./borrowed.js";
import { boundIdentifiers, isLexical } from "./declare.js";
import { compact, detach } from "./strings.js";
import { isTypeOnly } from "./dialect.js";
import { dottedPath, isAssigned, withWrappers } from "./expressions.js";
import type { Call, Facts, Region } from "./facts.js";
import { nameOf } from "./names.js";
import { firstIndex } from "./search.js";
import { skipTrivia } from "./trivia.js";
import { Kind, ts } from "./typescript.js";
import type { Unit } from "./unit.js";

/** A unit with its syntax tree. It lives for one update, and its offsets are into `text`. */
export interface Draft {
  unit: Unit;
  text: string;
  start: number;
  end: number;
  /** The function, or the statements. */
  roots: TS.Node[];
  /** One for each of the unit's children. */
  holes: Hole[];
  analysis: Analysis;
  /** The node of every call that `Facts.calls` lists. */
  callSites: { node: TS.CallExpression | TS.NewExpression; call: Call }[];
}

/** Makes the function from an offset in a draft's text to one in its unit's own text. */
export function ownOffsets({ holes, start }: Draft): (position: number) => number {
  if (holes.length === 0) return (position) => position - start;
  let skipped = start;
  const before = holes.map((hole) => (skipped += hole.end - hole.start));
  return (position) => {
    const passed = firstIndex(holes.length, (index) => holes[index]!.end > position);
    return position - (before[passed - 1] ?? start);
  };
}

const NONE: never[] = [];

function listOf(names: Set<string>): string[] {
  return names.size === 0 ? NONE : [...names].map(detach);
}

/** Also fills in `draft.callSites`. */
export function factsOf(draft: Draft): Facts {
  const { references, mentions, lowers, hasJsx } = draft.analysis;
  const free = new Set<string>();
  const assigned = new Set<string>();
  const calls = new Map<string, Call>();
  const localCalls: Call[] = [];
  for (const { node, declaration } of references) {
    if (!declaration) free.add(node.text);
    else if (!declaration.signatures) continue;
    if (isAssigned(node)) assigned.add(node.text);

    let path: TS.Node = node;
    while (path.parent.kind === Kind.PropertyAccessExpression) path = path.parent;
    const { parent } = path;
    const isNew = parent.kind === Kind.NewExpression;
    const isCalled = isNew || parent.kind === Kind.CallExpression;
    if (isCalled && (parent as TS.CallExpression).expression === path) {
      const text = ts.isOptionalChain(parent) ? undefined : dottedPath(path);
      if (text === undefined) continue;
      const key = isNew ? `new ${text}` : text;
      let call = declaration ? undefined : calls.get(key);
      if (!call) {
        call = { path: detach(text), name: detach(node.text), isNew, declaration };
        if (declaration) localCalls.push(call);
        else calls.set(key, call);
      }
      draft.callSites.push({ node: parent as TS.CallExpression, call });
    } else {
      const target = propertyAssigned(node);
      if (target !== undefined) assigned.add(target);
    }
  }
  return {
    free: listOf(free),
    calls: calls.size + localCalls.length === 0 ? NONE : [...calls.values(), ...localCalls],
    assigned: listOf(assigned),
    mentions: mentions.length === 0 ? NONE : listOf(new Set(mentions)),
    borrowed: borrowedFromOutside(draft),
    regions: regionsOf(draft),
    lowers,
    hasJsx,
    topLevel: undefined,
  };
}

export function borrowingsOf({ unit, roots, analysis }: Draft): Borrowing[] {
  if (unit.shape.form !== "body") return analysis.borrowings;
  const declared = roots
    .filter((node) => isLexical(node) && !isTypeOnly(node))
    .flatMap(boundIdentifiers);
  return [
    ...analysis.borrowings,
    ...declared.map((node): Borrowing => ({ what: `let ${node.text}`, node, scope: undefined })),
  ];
}

function borrowedFromOutside(draft: Draft): Borrowed[] {
  const all = borrowingsOf(draft);
  if (all.length === 0) return NONE;
  const open = all.filter(({ what, scope }) => isLent(what, scope) === undefined);
  return listOf(new Set(open.map(({ what }) => what))) as Borrowed[];
}

/** `A.b` if this `A` is in `A.b = …`, which may replace a static method. */
function propertyAssigned(node: TS.Identifier): string | undefined {
  const access = withWrappers(node).parent;
  const isTarget = ts.isPropertyAccessExpression(access) && isAssigned(access);
  return isTarget ? `${node.text}.${access.name.text}` : undefined;
}

function regionsOf(draft: Draft): Region[] {
  const { analysis, holes, text } = draft;
  if (analysis.functions.length === 0) return NONE;
  const ownOffset = ownOffsets(draft);
  const regions = analysis.functions.map(({ node, tied }): Region => {
    // Decorators run outside the function.
    const decorator = (node as TS.MethodDeclaration).modifiers?.findLast(ts.isDecorator);
    const start = skipTrivia(text, decorator?.end ?? node.pos);
    const name = nameOf(node);
    return {
      name: name && compact(name),
      start: ownOffset(start),
      end: ownOffset(node.end),
      firstChild: firstIndex(holes.length, (index) => holes[index]!.end > start),
      endChild: firstIndex(holes.length, (index) => holes[index]!.start >= node.end),
      outer: undefined,
      tied,
    };
  });
  let open: Region | undefined;
  for (const region of regions.sort((a, b) => a.start - b.start)) {
    while (open && open.end <= region.start) open = open.outer;
    region.outer = open;
    open = region;
  }
  return regions;
}
