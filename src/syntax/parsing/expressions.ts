import type TS from "typescript";
import { Kind, ts } from "./typescript.js";

/** Parentheses and type assertions: around an expression, they change nothing at run time. */
function isWrapper(node: TS.Node): node is TS.ParenthesizedExpression {
  switch (node.kind) {
    case Kind.ParenthesizedExpression:
    case Kind.AsExpression:
    case Kind.SatisfiesExpression:
    case Kind.NonNullExpression:
    case Kind.TypeAssertionExpression:
      return true;
    default:
      return false;
  }
}

export function unwrap(node: TS.Node): TS.Node {
  while (isWrapper(node)) node = node.expression;
  return node;
}

export function withWrappers(node: TS.Node): TS.Node {
  while (isWrapper(node.parent)) node = node.parent;
  return node;
}

/** `a.b.c` for an expression that is only that. */
export function dottedPath(node: TS.Node): string | undefined {
  if (ts.isIdentifier(node)) return node.text;
  if (!ts.isPropertyAccessExpression(node) || node.questionDotToken) return undefined;
  const left = dottedPath(node.expression);
  return left === undefined ? undefined : `${left}.${node.name.text}`;
}

export function firstName(path: string): string {
  const dot = path.indexOf(".");
  return dot < 0 ? path : path.slice(0, dot);
}

export function isAssignment(node: TS.Node): node is TS.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= Kind.FirstAssignment && kind <= Kind.LastAssignment;
}

export function isAssigned(expression: TS.Node): boolean {
  const node = withWrappers(expression);
  const { parent } = node;
  switch (parent.kind) {
    case Kind.BinaryExpression:
      return isAssignment(parent) && parent.left === node;
    case Kind.PrefixUnaryExpression:
    case Kind.PostfixUnaryExpression: {
      const { operator } = parent as TS.PrefixUnaryExpression;
      return operator === Kind.PlusPlusToken || operator === Kind.MinusMinusToken;
    }
    case Kind.ForInStatement:
    case Kind.ForOfStatement:
      return (parent as TS.ForInOrOfStatement).initializer === node;
    case Kind.ArrayLiteralExpression:
    case Kind.SpreadElement:
      return isAssigned(parent);
    case Kind.ShorthandPropertyAssignment:
      return (parent as TS.ShorthandPropertyAssignment).name === node && isAssigned(parent.parent);
    case Kind.PropertyAssignment:
    case Kind.SpreadAssignment:
      return isAssigned(parent.parent);
    default:
      return false;
  }
}

/** Whether an identifier reads or writes a variable, rather than naming something. */
export function isReference(node: TS.Identifier): boolean {
  const parent = node.parent as TS.Node & Partial<Record<string, TS.Node>>;
  if (parent.name === node) return parent.kind === Kind.ShorthandPropertyAssignment;
  if (parent.expression === node) return true;
  if (parent.tagName === node) return !/^[a-z]|-/.test(node.text);
  return (
    parent.propertyName !== node &&
    parent.label !== node &&
    parent.kind !== Kind.JsxNamespacedName &&
    (parent.kind !== Kind.QualifiedName || parent.left === node)
  );
}

/** Whether an identifier uses or declares a variable. */
export function isVariable(node: TS.Identifier): boolean {
  const { parent } = node;
  if ((parent as TS.NamedDeclaration).name !== node) return isReference(node);
  return (
    ts.isVariableDeclaration(parent) ||
    ts.isParameter(parent) ||
    ts.isBindingElement(parent) ||
    ts.isShorthandPropertyAssignment(parent) ||
    ts.isFunctionDeclaration(parent) ||
    ts.isFunctionExpression(parent) ||
    ts.isClassLike(parent)
  );
}

/** The specifier, if `node` is `require("…")`. */
export function requiredBy(node: TS.Node): string | undefined {
  const call = unwrap(node);
  const isCall = ts.isCallExpression(call) && call.expression.kind === Kind.Identifier;
  return isCall ? loadedBy(call) : undefined;
}

/** The specifier, if a call is `import("…")` or `require("…")`. */
export function loadedBy({ expression, arguments: given }: TS.CallExpression): string | undefined {
  const specifier = given[0];
  const loads =
    expression.kind === Kind.ImportKeyword ||
    (ts.isIdentifier(expression) && expression.escapedText === "require");
  return loads && specifier && ts.isStringLiteralLike(specifier) ? specifier.text : undefined;
}

/** The specifier, if a call is `require.resolve("…")` or `import.meta.resolve("…")`. */
export function resolvedBy({
  expression,
  arguments: given,
}: TS.CallExpression): string | undefined {
  if (!ts.isPropertyAccessExpression(expression) || expression.name.text !== "resolve")
    return undefined;
  // A second argument has it resolved from somewhere else.
  const [specifier, options] = given;
  if (options || !specifier || !ts.isStringLiteralLike(specifier)) return undefined;
  const holder = unwrap(expression.expression);
  if (ts.isIdentifier(holder)) return holder.text === "require" ? specifier.text : undefined;
  // `import.meta.resolve("./")` is the usual way to get a folder's URL.
  const isFolder = /^(?:\.\.?\/(?:.*\/)?)?\.{0,2}$/.test(specifier.text);
  return ts.isMetaProperty(holder) && !isFolder ? specifier.text : undefined;
}

/** Searches `node`'s descendants, but not those of a node that `stopsAt` accepts. */
export function contains(
  node: TS.Node,
  matches: (node: TS.Node) => boolean,
  stopsAt?: (node: TS.Node) => boolean,
): boolean {
  const pending = [node];
  const push = (child: TS.Node): void => void pending.push(child);
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next !== node && matches(next)) return true;
    if (next === node || !stopsAt?.(next)) ts.forEachChild(next, push);
  }
  return false;
}

/** Every run of words joined by dots in `text`, which could be a name and its members. */
export function pathsIn(text: string): string[] {
  const paths = text.match(
    /[\p{ID_Start}$_](?:[\p{ID_Continue}$]|\s*\.\s*(?=[\p{ID_Start}$_]))*/gu,
  );
  return paths?.map((path) => path.replace(/\s/g, "")) ?? [];
}

/** Every word in `text` that could be an identifier. */
export function wordsIn(text: string): string[] {
  return text.match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu) ?? [];
}
