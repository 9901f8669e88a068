// Finds where a function becomes a named member of something, if it may take a location.
import type TS from "typescript";
import {
  type Dialect,
  isDecorated,
  isReplacedByDecorator,
  isTypeOnly,
} from "../parsing/dialect.js";
import { dottedPath, isAssigned, withWrappers } from "../parsing/expressions.js";
import { isStatic } from "./shape.js";
import { Kind, ts } from "../parsing/typescript.js";

export interface Membership {
  name: string;
  /**
   * What holds the function at the moment when it is certain to be the member: a class or an object
   * literal. For a field or an assignment, it is the function's own expression.
   */
  holder: TS.Node;
}

/** `value` is a function, or an identifier that may name one. */
export function membershipOf(value: TS.Node, dialect: Dialect): Membership | undefined {
  if (ts.isMethodDeclaration(value)) return ofMember(value, dialect);
  if (!ts.isIdentifier(value) && !ts.isFunctionExpression(value) && !ts.isArrowFunction(value)) {
    return undefined;
  }
  const outer = withWrappers(value);
  const { parent } = outer;
  if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent)) {
    return ofMember(parent, dialect);
  }
  if (ts.isPropertyDeclaration(parent)) {
    return ts.isIdentifier(parent.name) ? { name: parent.name.text, holder: value } : undefined;
  }
  const isStored =
    ts.isBinaryExpression(parent) &&
    parent.operatorToken.kind === Kind.EqualsToken &&
    parent.right === outer;
  if (!isStored || !ts.isPropertyAccessExpression(parent.left)) return undefined;
  const { name } = parent.left;
  return ts.isIdentifier(name) ? { name: name.text, holder: value } : undefined;
}

function ofMember(member: TS.NamedDeclaration, dialect: Dialect): Membership | undefined {
  const { name, parent: holder } = member;
  if (!name || !(ts.isIdentifier(name) || ts.isStringLiteral(name)) || name.text === "__proto__") {
    return undefined;
  }
  const isClass = ts.isClassLike(holder);
  if (isClass ? !canMarkClass(holder, dialect) : !canMarkObject(holder)) return undefined;
  const siblings: readonly TS.NamedDeclaration[] = isClass
    ? holder.members.filter((each) => !isTypeOnly(each) && isStatic(each) === isStatic(member))
    : (holder as TS.ObjectLiteralExpression).properties;
  const later = siblings.slice(siblings.indexOf(member) + 1);
  return later.some((each) => mayDefine(each, name.text)) ? undefined : { name: name.text, holder };
}

/** Standard decorators may replace a method before any code of the class's own has run. */
function canMarkClass(node: TS.ClassLikeDeclaration, dialect: Dialect): boolean {
  if (dialect.legacyDecorators) return !!node.name || !isReplacedByDecorator(node, dialect);
  return !isDecorated(node) && !node.members.some(isDecorated);
}

/** Node finds the names of a CommonJS module only in a bare literal. */
function canMarkObject(node: TS.Node): boolean {
  const { parent } = withWrappers(node);
  if (ts.isExportAssignment(parent)) return !parent.isExportEquals;
  return (
    !isAssigned(node) &&
    !(ts.isBinaryExpression(parent) && dottedPath(parent.left) === "module.exports")
  );
}

function mayDefine({ kind, name }: TS.NamedDeclaration, key: string): boolean {
  if (!name || kind === Kind.PropertyDeclaration) return kind === Kind.SpreadAssignment;
  if (!ts.isComputedPropertyName(name)) return (name as TS.Identifier).text === key;
  return !dottedPath(name.expression)?.startsWith("Symbol.");
}
