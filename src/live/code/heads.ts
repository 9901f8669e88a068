// Creates the unit for a function or class from its head: its parameters, modifiers and place.
import type TS from "typescript";
import type { InlineFunction } from "../../syntax/analysis/findings.js";
import { hasModifier, hasPrivateName } from "../../syntax/parsing/dialect.js";
import {
  contains,
  dottedPath,
  isAssignment,
  withWrappers,
} from "../../syntax/parsing/expressions.js";
import { boundNames, type Scope } from "../../syntax/analysis/scope.js";
import { skipTrivia } from "../../syntax/text/trivia.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import {
  type CodeClass,
  type CodeFunction,
  type ClassMember,
  newIdentity,
  type FunctionPlace,
  type CodeUnit,
} from "./tree.js";

/** Parsed text. Adding `shift` to an offset in `text` gives the offset in the file's code. */
export interface Source {
  text: string;
  shift: number;
}

const NO_IDENTITY = newIdentity();

/** Nodes of these kinds are constant if all their children are. */
const CONSTANTS = [
  Kind.ArrayLiteralExpression,
  Kind.FalseKeyword,
  Kind.NullKeyword,
  Kind.ObjectLiteralExpression,
  Kind.PrefixUnaryExpression,
  Kind.TrueKeyword,
];

/**
 * Where a declaration starts, leaving out modifiers such as `export` and `static`, but not `async`.
 */
export function startOfOwn(node: TS.Node, text: string): number {
  const outer = (node as TS.HasModifiers).modifiers?.findLast(
    ({ kind }) => kind !== Kind.AsyncKeyword,
  );
  return skipTrivia(text, outer?.end ?? node.pos);
}

export function hasParentheses(
  { parameters, pos }: TS.SignatureDeclaration,
  text: string,
): boolean {
  return parameters.pos > pos && text[parameters.pos - 1] === "(";
}

export function hasSimpleParameters({ parameters }: TS.SignatureDeclaration): boolean {
  return parameters.every(({ name, initializer }) => name.kind === Kind.Identifier && !initializer);
}

/**
 * Whether the parameters can move into the body's scope, which needs no name to be used in both.
 */
export function canMoveParameters(node: TS.SignatureDeclaration, body: Scope): boolean {
  const { names } = body;
  if (!names || (node as TS.FunctionDeclaration).body!.kind !== Kind.Block) return true;
  const collides = (each: TS.Node): boolean => ts.isIdentifier(each) && names.has(each.text);
  return !node.parameters.some(
    ({ name, initializer }) =>
      boundNames(name).some((each) => names.has(each)) ||
      (initializer && (collides(initializer) || contains(initializer, collides))) ||
      contains(
        name,
        (each) => collides(each) && (each.parent as TS.BindingElement).propertyName !== each,
      ),
  );
}

/**
 * Whether both a shell and its patch can bind this parameter: a plain name with at most a constant
 * default.
 */
function isRepeatable({ name, initializer }: TS.ParameterDeclaration): boolean {
  const isConstant = (node: TS.Node): boolean =>
    ts.isIdentifier(node)
      ? node.text === "undefined"
      : ts.isPropertyAssignment(node)
        ? !ts.isComputedPropertyName(node.name) && isConstant(node.initializer)
        : (ts.isLiteralExpression(node) || CONSTANTS.includes(node.kind)) &&
          !ts.forEachChild(node, (child) => !isConstant(child));
  return ts.isIdentifier(name) && (!initializer || isConstant(initializer));
}

export function directivesOf({ statements }: TS.Block): TS.Statement[] {
  const count = statements.findIndex(
    (each) => !ts.isExpressionStatement(each) || !ts.isStringLiteral(each.expression),
  );
  return statements.slice(0, count < 0 ? undefined : count);
}

function saysUseStrict({ body }: TS.FunctionLikeDeclaration): boolean {
  const textOf = (each: TS.Node): string =>
    ((each as TS.ExpressionStatement).expression as TS.StringLiteral).text;
  return ts.isBlock(body!) && directivesOf(body).some((each) => textOf(each) === "use strict");
}

/** Whether an arrow is made before its constructor's call of `super` has returned. */
function precedesSuperCall(arrow: TS.Node): boolean {
  const owner = ts.findAncestor(arrow.parent, ts.isFunctionLike);
  const isLaterCall = (node: TS.Node): boolean =>
    node.kind === Kind.SuperKeyword &&
    ts.isCallExpression(node.parent) &&
    node.parent.end > arrow.pos;
  return !!owner && contains(owner, isLaterCall, ts.isClassLike);
}

/** `TreeBuilder` fills in the rest of the unit as it walks the body. */
export function functionUnit(
  { node: each, around, inner }: InlineFunction,
  { text, shift }: Source,
  holder: CodeUnit,
  outer: FunctionPlace,
): CodeFunction {
  const node = each as TS.FunctionLikeDeclaration;
  const { parameters, parent } = node;
  const optional = parameters.findIndex((each) => each.initializer || each.dotDotDotToken);
  const isArrow = node.kind === Kind.ArrowFunction;
  const isMember = ts.isClassLike(parent);
  const isConstructor = node.kind === Kind.Constructor;
  const start = hasParentheses(node, text) ? parameters.pos - 1 : skipTrivia(text, parameters.pos);
  const callee = withWrappers(node);
  const isCalledOnTheSpot =
    (callee.parent as TS.CallExpression).expression === callee &&
    ts.isCallExpression(callee.parent);
  const runsOnce = outer.runsOnce && isCalledOnTheSpot;
  const home = isArrow || isMember ? outer.home : undefined;
  const isInConstructor = holder.form === "function" && !!holder.fields;
  const lacksThis = isArrow && (isInConstructor ? precedesSuperCall(node) : outer.lacksThis);
  const isSamePlace =
    runsOnce === outer.runsOnce && home === outer.home && lacksThis === outer.lacksThis;
  const isDerived = isMember && !!parent.heritageClauses;
  return {
    form: "function",
    identity: NO_IDENTITY,
    holder,
    start: start + shift,
    end: node.end + shift,
    head: start - startOfOwn(node, text),
    children: [],
    isArrow,
    isAsync: hasModifier(node, Kind.AsyncKeyword),
    isGenerator: !!node.asteriskToken,
    fields: isConstructor ? fieldsOf(node) : undefined,
    place: isSamePlace ? outer : { ...outer, home, runsOnce, lacksThis },
    scope: around,
    inner,
    length: optional < 0 ? parameters.length : optional,
    arity: isArrow && !parameters.at(-1)?.dotDotDotToken ? parameters.length : Infinity,
    captures: new Set(),
    saysUseStrict: saysUseStrict(node),
    usesEval: false,
    usesThis: false,
    usesSuper: false,
    needsPlace: undefined,
    prefersPlace: outer.hidesPrivates || (isDerived && (isConstructor || !outer.classScope)),
    // A generator's parameters are bound when it is called, and its first line runs only later.
    isPatchable:
      hasSimpleParameters(node) ||
      (canMoveParameters(node, inner) && (!node.asteriskToken || parameters.every(isRepeatable))),
    returnsValue: node.body!.kind !== Kind.Block,
    writes: false,
    registers: false,
    isRegistrar: false,
  };
}

/**
 * The properties of `this` that a constructor assigns, including lowered fields and parameter
 * properties.
 */
export function fieldsOf({ body }: TS.FunctionLikeDeclaration): string[] {
  return (body as TS.Block).statements.flatMap((statement) => {
    const { expression } = statement as TS.ExpressionStatement;
    const target =
      ts.isExpressionStatement(statement) && isAssignment(expression) && expression.left;
    const isOwn =
      target &&
      ts.isPropertyAccessExpression(target) &&
      target.expression.kind === Kind.ThisKeyword;
    return isOwn ? target.name.text : [];
  });
}

export function classUnit(
  node: TS.ClassLikeDeclaration,
  source: Source,
  holder: CodeUnit,
  outer: FunctionPlace,
): CodeClass {
  const isRepeated = (each: TS.Node): boolean => ts.isIterationStatement(each, false);
  const variable = (node.parent as TS.VariableDeclaration).name;
  const start = startOfOwn(node, source.text) + source.shift;
  const end = node.members.pos + source.shift;
  const head: ClassMember = {
    start,
    end,
    kind: "head",
    name: "",
    isComputed: false,
    isStatic: false,
  };
  const members = node.members.filter(({ kind }) => kind !== Kind.SemicolonClassElement);
  return {
    form: "class",
    identity: NO_IDENTITY,
    holder,
    start,
    end: node.end + source.shift,
    children: [],
    name: node.name?.text ?? (variable && dottedPath(variable)) ?? "class",
    hasClassScope: outer.runsOnce && !ts.findAncestor(node, isRepeated),
    members: [head, ...members.map((member) => memberOf(member, source))],
  };
}

export function placeOfMember(
  unit: CodeClass,
  member: TS.ClassElement,
  outer: FunctionPlace,
): FunctionPlace {
  const { members } = member.parent as TS.ClassLikeDeclaration;
  const side = isStatic(member) ? "static" : "instance";
  return {
    classScope: unit.hasClassScope ? unit : undefined,
    home: unit.hasClassScope ? side : undefined,
    inClass: true,
    hidesPrivates: !unit.hasClassScope && (outer.hidesPrivates || members.some(hasPrivateName)),
    runsOnce: false,
    lacksThis: false,
  };
}

function isStatic(member: TS.ClassElement): boolean {
  return (
    member.kind === Kind.ClassStaticBlockDeclaration || hasModifier(member, Kind.StaticKeyword)
  );
}

const MEMBER_KINDS: Partial<Record<TS.SyntaxKind, ClassMember["kind"]>> = {
  [Kind.MethodDeclaration]: "method",
  [Kind.GetAccessor]: "get",
  [Kind.SetAccessor]: "set",
  [Kind.Constructor]: "constructor",
};

function memberOf(member: TS.ClassElement, { text, shift }: Source): ClassMember {
  const { name } = member;
  const isComputed = !!name && ts.isComputedPropertyName(name);
  const written = isComputed ? text.slice(skipTrivia(text, name.pos), name.end) : undefined;
  return {
    start: startOfOwn(member, text) + shift,
    end: member.end + shift,
    kind: MEMBER_KINDS[member.kind] ?? "field",
    name: written ?? (name as TS.Identifier | undefined)?.text ?? "",
    isComputed,
    isStatic: isStatic(member),
  };
}
