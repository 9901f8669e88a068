import type TS from "typescript";
import type { InlineFunction } from "../syntax/analysis.js";
import { hasModifier, hasPrivateName } from "../syntax/dialect.js";
import { contains } from "../syntax/expressions.js";
import { Kind, ts } from "../syntax/typescript.js";
import type { Fn, Identity, Span } from "./code-tree.js";

/** Until the function is matched with an older one, or given an id. */
export function newIdentity(): Identity {
  return {
    id: -1,
    version: 0,
    current: undefined,
    inPlace: false,
    passes: undefined,
    hides: new Set(),
  };
}

function isInClassWithPrivates(node: TS.Node): boolean {
  return !!ts.findAncestor(node, (each) => ts.isClassLike(each) && hasPrivates(each));
}

const classesWithPrivates = new WeakMap<TS.Node, boolean>();

function hasPrivates(node: TS.ClassLikeDeclaration): boolean {
  if (!classesWithPrivates.has(node))
    classesWithPrivates.set(node, node.members.some(hasPrivateName));
  return classesWithPrivates.get(node)!;
}

/** A default that can be evaluated twice, by a shell and by its patch, with no one the wiser. */
function isInert({ name, initializer }: TS.ParameterDeclaration): boolean {
  const isActive = (node: TS.Node): boolean =>
    ts.isCallLikeExpression(node) ||
    ts.isFunctionLike(node) ||
    ts.isBinaryExpression(node) ||
    node.kind === Kind.PostfixUnaryExpression;
  return (
    ts.isIdentifier(name) &&
    !(initializer && (isActive(initializer) || contains(initializer, isActive)))
  );
}

/** What a function's head says of it. The rest is filled in as its text is gone through. */
export function describe({ node: each, around, inner }: InlineFunction, { start, end }: Span): Fn {
  const node = each as TS.FunctionLikeDeclaration;
  const { parameters, parent } = node;
  const optional = parameters.findIndex((each) => each.initializer || each.dotDotDotToken);
  const isArrow = node.kind === Kind.ArrowFunction;
  const isConstructor = node.kind === Kind.Constructor;
  return {
    kind: "function",
    start,
    end,
    own: "",
    parts: [],
    identity: newIdentity(),
    isArrow,
    isAsync: hasModifier(node, Kind.AsyncKeyword),
    isGenerator: !!node.asteriskToken,
    isConstructor,
    scope: around,
    inner,
    length: optional < 0 ? parameters.length : optional,
    arity: isArrow && !parameters.at(-1)?.dotDotDotToken ? parameters.length : Infinity,
    captures: new Set(),
    free: new Set(),
    ownFree: new Set(),
    needsPlace: undefined,
    prefersPlace:
      isConstructor ||
      (ts.isClassLike(parent) && !!parent.heritageClauses) ||
      isInClassWithPrivates(node),
    // A generator's parameters are bound when it is called, and its first line runs only later.
    isPatchable: !node.asteriskToken || parameters.every(isInert),
  };
}
