// Decides which functions are units, and how much of each. A function is *tied*, and stays in its
// holder's text, where a lowering would rewrite both together.
import type TS from "typescript";
import { detach } from "../text/strings.js";
import {
  type Dialect,
  hasModifier,
  hasParameterProperties,
  hasPrivateName,
  isDecorated,
  isTypeOnly,
  lowersAsync,
  lowersClass,
  needsTransformers,
} from "../parsing/dialect.js";
import { contains, unwrap } from "../parsing/expressions.js";
import { defaultsOf } from "./scope.js";
import { skipTrivia } from "../text/trivia.js";
import { Kind, ts } from "../parsing/typescript.js";
import type { Form, Shape } from "../units/unit.js";

/** Flags for the place where a node stands. */
export const Context = {
  /** Private names become `WeakMap`s that the class declares. */
  LowersPrivates: 1,
  /** In a static initialiser that moves out of its class, where `this` and `super` are replaced. */
  MovedStatic: 2,
  /** The transformer must see every use of some name: in an enum, or under `import A = B.C`. */
  TiesAll: 4,
  /** A direct member of a class that is lowered. */
  LoweredClass: 8,
  /** A direct member of a class with a decorator anywhere. */
  DecoratedClass: 16,
  DerivedClass: 32,
} as const;

export const MEMBER_FLAGS: number =
  Context.LoweredClass | Context.DecoratedClass | Context.DerivedClass;

/** The part of a node that is a unit. */
export interface Boundary {
  shape: Shape;
  start: number;
  end: number;
}

/** The flags that a class adds for its members. */
export function classContext(node: TS.ClassLikeDeclaration, dialect: Dialect): number {
  const { members } = node;
  const decorated = isDecorated(node) || members.some(isDecorated);
  let context = decorated ? Context.DecoratedClass : 0;
  if (decorated || members.some((member) => lowersClass(member, dialect))) {
    context |= Context.LoweredClass;
  }
  if (isDerived(node)) context |= Context.DerivedClass;
  const movesStatics = decorated && !dialect.legacyDecorators;
  if (movesStatics && members.some((member) => hasPrivateName(member) && isStatic(member))) {
    context |= Context.LowersPrivates;
  }
  return context;
}

/**
 * The constructor of a class that is lowered only for its parameter properties, if that is simple.
 */
export function plainlyAssigning(
  node: TS.ClassLikeDeclaration,
  dialect: Dialect,
): TS.ConstructorDeclaration | undefined {
  const { members } = node;
  if (dialect.lowersFields || isDecorated(node)) return undefined;
  if (members.some((member) => needsTransformers(member, dialect))) return undefined;
  const [constructor, another] = members.filter(hasParameterProperties);
  const isSimple = constructor?.body && !another && endOfPrologue(constructor) !== undefined;
  return isSimple ? constructor : undefined;
}

export function isStatic(member: TS.Node): boolean {
  return (
    member.kind === Kind.ClassStaticBlockDeclaration || hasModifier(member, Kind.StaticKeyword)
  );
}

export function isInitializer({ kind }: TS.Node): boolean {
  return kind === Kind.PropertyDeclaration || kind === Kind.ClassStaticBlockDeclaration;
}

/** A member's computed name and its decorators are run by the code around the member. */
export function functionThatRuns(node: TS.Node): TS.Node | undefined {
  for (let each: TS.Node | undefined = node; each; each = each.parent) {
    if (ts.isFunctionLike(each) || isInitializer(each)) return each;
    if (ts.isComputedPropertyName(each)) each = each.parent;
    else if (ts.isDecorator(each)) each = ts.findAncestor(each, ts.isClassLike) ?? each;
  }
  return undefined;
}

/** Whether a node is a function, in the sense of `SourceLocation.fnName`. */
export function isFunctionNode(node: TS.Node): boolean {
  if (!ts.isPropertyDeclaration(node)) return !isTypeOnly(node);
  // A field that holds a function is that function, not a second one around it.
  return !!node.initializer && !ts.isFunctionLike(unwrap(node.initializer));
}

/** What part of this function is a unit, or undefined if it is tied. */
export function boundaryOf(
  node: TS.Node,
  text: string,
  context: number,
  dialect: Dialect,
): Boundary | undefined {
  if (isTied(node, text, context, dialect)) return undefined;
  if (needsHeadInHolder(node, context, dialect)) {
    const isWhole = isInitializer(node) || lowersAsync(node, dialect);
    return isWhole ? undefined : bodyBoundary(node as TS.MethodDeclaration, text, context);
  }
  const { name } = node as TS.NamedDeclaration;
  const defaults = isInitializer(node) ? [] : defaultsOf(node as TS.SignatureDeclaration);
  const shape = {
    form: formOf(node),
    stub: detach(stubOf(node, name ? text.slice(skipTrivia(text, name.pos), name.end) : "")),
    signature: defaults.length > 0 ? JSON.stringify(defaults) : "",
    context,
  };
  return { shape, start: skipTrivia(text, node.pos), end: node.end };
}

function isTied(node: TS.Node, text: string, context: number, dialect: Dialect): boolean {
  if (context & Context.TiesAll) return true;
  if (isInitializer(node)) {
    // A lowered class in an initialiser declares its temporaries outside the field's class.
    return (context & Context.LoweredClass) !== 0 || contains(node, ts.isClassLike, hasOwnThis);
  }
  if (context & Context.LowersPrivates || dialect.target < ts.ScriptTarget.ES2022) {
    const mayMention = text.slice(node.pos, node.end).includes("#");
    if (mayMention && contains(node, ts.isPrivateIdentifier)) return true;
  }
  if (node.kind !== Kind.ArrowFunction) {
    // A decorated private method moves into a descriptor, which `super` cannot follow.
    return hasPrivateName(node as TS.ClassElement) && isDecorated(node);
  }
  const moved = (context & Context.MovedStatic) !== 0;
  if (!moved && dialect.target >= ts.ScriptTarget.ES2018) return false;
  const isInherited = (each: TS.Node): boolean =>
    each.kind === Kind.SuperKeyword ||
    (moved && each.kind === Kind.ThisKeyword) ||
    (ts.isIdentifier(each) && each.text === "arguments");
  return contains(node, isInherited, hasOwnThis);
}

export function hasOwnThis(node: TS.Node): boolean {
  return ts.isFunctionLike(node) && node.kind !== Kind.ArrowFunction;
}

function needsHeadInHolder(node: TS.Node, context: number, dialect: Dialect): boolean {
  if ((node as TS.NamedDeclaration).name?.kind === Kind.ComputedPropertyName) return true;
  if (!ts.isClassElement(node)) return false;
  if (node.kind === Kind.Constructor && context & Context.LoweredClass) return true;
  // The metadata of an accessor may come from the undecorated getter or setter of the same name.
  if (ts.isAccessor(node) && context & Context.DecoratedClass) return true;
  return !(context & Context.LoweredClass) ? lowersClass(node, dialect) : isDecorated(node);
}

function bodyBoundary(
  node: TS.MethodDeclaration | TS.ConstructorDeclaration,
  text: string,
  context: number,
): Boundary | undefined {
  const { statements, end } = node.body!;
  let start = statements.pos;
  let stub = `${hasModifier(node, Kind.AsyncKeyword) ? "async " : ""}${node.asteriskToken ? "*" : ""}m() {`;
  if (node.kind === Kind.Constructor && context & Context.DerivedClass) {
    // Fields and parameter properties are set right after `super()`, so the unit starts there.
    const afterSuper = endOfSuperCall(statements[0]);
    if (afterSuper === undefined) return undefined;
    start = afterSuper;
    stub = `constructor() {super()${text[start - 1] === ";" ? ";" : ""}`;
  }
  return { shape: { form: "body", stub, signature: "", context }, start, end: end - 1 };
}

/**
 * Where a constructor sets its parameter properties. Undefined if `super()` is not the first
 * statement.
 */
export function endOfPrologue({ body, parent }: TS.ConstructorDeclaration): number | undefined {
  const { statements } = body!;
  return isDerived(parent) ? endOfSuperCall(statements[0]) : statements.pos;
}

function isDerived({ heritageClauses }: TS.ClassLikeDeclaration): boolean {
  return !!heritageClauses?.some(({ token }) => token === Kind.ExtendsKeyword);
}

function endOfSuperCall(statement: TS.Statement | undefined): number | undefined {
  if (!statement || !ts.isExpressionStatement(statement)) return undefined;
  const { expression, end } = statement;
  const isSuper =
    ts.isCallExpression(expression) && expression.expression.kind === Kind.SuperKeyword;
  return isSuper ? end : undefined;
}

function formOf(node: TS.Node): Form {
  switch (node.kind) {
    case Kind.FunctionDeclaration:
      return "declaration";
    case Kind.FunctionExpression:
      return "expression";
    case Kind.ArrowFunction:
      return "arrow";
    case Kind.PropertyDeclaration:
      return "field";
    default:
      return node.parent.kind === Kind.ObjectLiteralExpression ? "method" : "member";
  }
}

function stubOf(node: TS.Node, name: string): string {
  if (node.kind === Kind.ArrowFunction) return "() =>";
  const word = (kind: TS.SyntaxKind): string =>
    hasModifier(node, kind) ? `${ts.tokenToString(kind)} ` : "";
  const prefix = word(Kind.ExportKeyword) + word(Kind.DefaultKeyword) + word(Kind.StaticKeyword);
  switch (node.kind) {
    case Kind.FunctionDeclaration:
    case Kind.FunctionExpression:
      return `${prefix}function ${name}()`;
    case Kind.Constructor:
      return "constructor()";
    case Kind.GetAccessor:
      return `${prefix}get ${name}()`;
    case Kind.SetAccessor:
      return `${prefix}set ${name}(value)`;
    case Kind.PropertyDeclaration:
      return `${prefix}${name} =`;
    case Kind.ClassStaticBlockDeclaration:
      return "static";
    default:
      return `${prefix}${name}()`;
  }
}
