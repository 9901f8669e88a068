import type TS from "typescript";
import type { Analysis } from "../analysis/analysis.js";
import type { Hole } from "../analysis/findings.js";
import { type Borrowing, isLent } from "../analysis/borrowed.js";
import { boundIdentifiers, isLexical } from "../analysis/declare.js";
import { compact, detach } from "../text/strings.js";
import { type Dialect, isTypeOnly } from "../parsing/dialect.js";
import {
  dottedPath,
  isAssigned,
  loadedBy,
  resolvedBy,
  withWrappers,
} from "../parsing/expressions.js";
import { addFact, callKey, List, listsOf } from "./fact-log.js";
import type { Call, FactLog, Facts, MemberFact, Region } from "./facts.js";
import { membershipOf } from "../analysis/members.js";
import { nameOf } from "../parsing/names.js";
import { defaultsOf } from "../analysis/scope.js";
import { firstIndex } from "../text/search.js";
import { isInitializer } from "../analysis/shape.js";
import { indexOf, outlineOffsets } from "./statement-index.js";
import { skipTrivia } from "../text/trivia.js";
import { Kind, ts } from "../parsing/typescript.js";
import type { Unit } from "./unit.js";

/** A unit with its syntax tree. It lives for one update, and its offsets are into `text`. */
export interface Draft {
  unit: Unit;
  text: string;
  start: number;
  end: number;
  /** The function, or the statements. */
  roots: readonly TS.Node[];
  /** One for each of the unit's children. */
  holes: Hole[];
  analysis: Analysis;
  /** The node of every call that `Facts.calls` lists. */
  callSites: { node: TS.CallExpression | TS.NewExpression; call: Call }[];
  /** The node of every member that `Facts.members` lists. */
  memberSites: { node: TS.Node; holder: TS.Node; member: MemberFact }[];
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

/** Also fills in `draft.callSites` and `draft.memberSites`. */
export function factsOf(draft: Draft, dialect: Dialect): Facts {
  const { mentions, loweredClasses, hasJsx, owner, blocks, functions } = draft.analysis;
  const lowers = draft.analysis.lowers || loweredClasses.length > 0;
  const offsetOf = outlineOffsets(draft.holes, draft.start);
  const log: FactLog = [];
  // A fact is placed at its node's last character, which always lies in the node's own statement.
  const add: Add = (list, { end }, value) => addFact(log, list, offsetOf(end) - 1, value);
  addReferences(draft, dialect, add);
  addDefinedMembers(draft, dialect, add);
  addCalledNames(draft, add);
  for (const { what, node, scope } of borrowingsOf(draft)) {
    // These facts are logged outside every statement, since an edit of some statements never
    // changes the declarations.
    if (what.startsWith("let ")) addFact(log, List.Borrowed, -1, what);
    else if (isLent(what, scope) === undefined) add(List.Borrowed, node, what);
  }
  const { free, calls, methods, members, specifiers, assigned, borrowed } = listsOf(log);
  const isErasedOnly = !lowers && !hasJsx && mentions.length + functions.length === 0;
  return {
    free,
    calls,
    methods,
    members,
    specifiers,
    assigned,
    mentions: mentions.length === 0 ? NONE : [...new Set(mentions)].map(detach),
    borrowed,
    regions: regionsOf(draft),
    lowers,
    hasJsx,
    topLevel: undefined,
    index:
      owner && isErasedOnly && !isInitializer(owner)
        ? indexOf(owner, blocks, log, offsetOf)
        : undefined,
  };
}

type Add = (list: List, node: TS.Node, value: string | Call | MemberFact) => void;

function addReferences(draft: Draft, dialect: Dialect, add: Add): void {
  let freeCalls: Map<string, Call> | undefined;
  for (const { node, declaration } of draft.analysis.references) {
    if (!declaration) add(List.Free, node, node.text);
    else if (!declaration.signatures) continue;
    if (isAssigned(node)) add(List.Assigned, node, node.text);

    let path: TS.Node = node;
    while (path.parent.kind === Kind.PropertyAccessExpression) path = path.parent;
    const { parent } = path;
    const isNew = parent.kind === Kind.NewExpression;
    const isCalled = isNew || parent.kind === Kind.CallExpression;
    if (isCalled && (parent as TS.CallExpression).expression === path) {
      const text = ts.isOptionalChain(parent) ? undefined : dottedPath(path);
      if (text === undefined) continue;
      const key = callKey({ path: text, isNew });
      let call = declaration ? undefined : freeCalls?.get(key);
      if (!call) {
        call = { path: detach(text), name: detach(node.text), isNew, declaration };
        if (!declaration) (freeCalls ??= new Map()).set(key, call);
      }
      add(declaration ? List.LocalCalls : List.FreeCalls, node, call);
      draft.callSites.push({ node: parent as TS.CallExpression, call });
    } else {
      const target = propertyAssigned(node);
      if (target !== undefined) add(List.Assigned, node, target);
      const membership = membershipOf(node, dialect);
      if (!membership) continue;
      const name = detach(node.text);
      const member = {
        name: detach(membership.name),
        call: { path: name, name, isNew: false, declaration },
      };
      add(List.NamedMembers, node, member);
      draft.memberSites.push({ node, holder: membership.holder, member });
    }
  }
}

function addDefinedMembers({ analysis, memberSites }: Draft, dialect: Dialect, add: Add): void {
  for (const { node, scope } of analysis.defaulted) {
    const defaults = defaultsOf(node as TS.SignatureDeclaration);
    const membership = defaults.length > 0 && membershipOf(node, dialect);
    if (!membership) continue;
    const member = { name: detach(membership.name), defaults, scope };
    add(List.DefinedMembers, node, member);
    memberSites.push({ node, holder: membership.holder, member });
  }
}

/** A call of a private method counts among the calls, since its callee is known. */
function addCalledNames({ analysis, callSites }: Draft, add: Add): void {
  for (const node of analysis.calls) {
    if (node.kind === Kind.NewExpression) continue;
    const { expression } = node;
    const isMember = ts.isPropertyAccessExpression(expression);
    const specifier = isMember ? resolvedBy(node) : loadedBy(node);
    if (specifier !== undefined) add(List.Specifiers, node, specifier);
    if (isMember && expression.name.kind === Kind.Identifier)
      add(List.Methods, node, expression.name.text);
  }
  for (const { what, node, scope } of analysis.borrowings) {
    const around = node.parent.parent;
    if (!what.startsWith("#") || !around || !ts.isCallExpression(around)) continue;
    if (around.expression !== node.parent || around.questionDotToken) continue;
    const name = detach(what);
    const call = { path: name, name, isNew: false, declaration: scope!.lookUp(name) };
    add(List.PrivateCalls, node, call);
    callSites.push({ node: around, call });
  }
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
