import type TS from "typescript";
import type { Analysis } from "./analysis.js";
import type { Hole } from "./findings.js";
import { type Borrowed, type Borrowing, isLent } from "./borrowed.js";
import { boundIdentifiers, isLexical } from "./declare.js";
import { compact, detach } from "./strings.js";
import { type Dialect, isTypeOnly } from "./dialect.js";
import { dottedPath, isAssigned, loadedBy, resolvedBy, withWrappers } from "./expressions.js";
import type { Call, Facts, Member, Region } from "./facts.js";
import { membershipOf } from "./members.js";
import { nameOf } from "./names.js";
import { defaultsOf } from "./scope.js";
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
  /** The same for `Facts.members`. */
  memberSites: { node: TS.Node; holder: TS.Node; member: Member }[];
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

/** Also fills in `draft.callSites` and `draft.memberSites`. */
export function factsOf(draft: Draft, dialect: Dialect): Facts {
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
      const membership = membershipOf(node, dialect);
      if (!membership) continue;
      const name = detach(node.text);
      const member = {
        name: detach(membership.name),
        call: { path: name, name, isNew: false, declaration },
      };
      draft.memberSites.push({ node, holder: membership.holder, member });
    }
  }
  addDefinedMembers(draft, dialect);
  const { methods, specifiers } = calledNames(draft, localCalls);
  return {
    free: listOf(free),
    calls: calls.size + localCalls.length === 0 ? NONE : [...calls.values(), ...localCalls],
    methods: listOf(methods),
    members: draft.memberSites.length === 0 ? NONE : draft.memberSites.map(({ member }) => member),
    specifiers: listOf(specifiers),
    assigned: listOf(assigned),
    mentions: mentions.length === 0 ? NONE : listOf(new Set(mentions)),
    borrowed: borrowedFromOutside(draft),
    regions: regionsOf(draft),
    lowers,
    hasJsx,
    topLevel: undefined,
  };
}

function addDefinedMembers({ analysis, memberSites }: Draft, dialect: Dialect): void {
  for (const { node, scope } of analysis.defaulted) {
    const defaults = defaultsOf(node as TS.SignatureDeclaration);
    const membership = defaults.length > 0 && membershipOf(node, dialect);
    if (!membership) continue;
    const member = { name: detach(membership.name), defaults, scope };
    memberSites.push({ node, holder: membership.holder, member });
  }
}

/** A call of a private method is added to `calls`, since its callee is known. */
function calledNames(
  { analysis, callSites }: Draft,
  calls: Call[],
): Record<"methods" | "specifiers", Set<string>> {
  const [methods, specifiers] = [new Set<string>(), new Set<string>()];
  for (const node of analysis.calls) {
    if (node.kind === Kind.NewExpression) continue;
    const { expression } = node;
    const isMember = ts.isPropertyAccessExpression(expression);
    const specifier = isMember ? resolvedBy(node) : loadedBy(node);
    if (specifier !== undefined) specifiers.add(specifier);
    if (isMember && expression.name.kind === Kind.Identifier) {
      methods.add(expression.name.text);
    }
  }
  for (const { what, node, scope } of analysis.borrowings) {
    const call = node.parent.parent;
    if (!what.startsWith("#") || !call || !ts.isCallExpression(call)) continue;
    if (call.expression !== node.parent || call.questionDotToken) continue;
    const name = detach(what);
    calls.push({ path: name, name, isNew: false, declaration: scope!.lookUp(name) });
    callSites.push({ node: call, call: calls.at(-1)! });
  }
  return { methods, specifiers };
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
