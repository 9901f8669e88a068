// Most statements are made only of syntax that has no early errors: if TypeScript's parser accepts
// them, so does V8. Asking V8 takes as long as all the rest of an edit, so an edit skips it for
// those. A clean build always asks, and the fuzzer compares the two. Add any syntax that is newly allowed
// here to `FORMS` in test/fuzz/edits.js.
import type TS from "typescript";
import type { Draft } from "../../syntax/units/draft.js";
import { dottedPath } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";

/**
 * Escapes, letters that V8 may not know, `**`, a second `__proto__`, and `??` beside `||` or `&&`.
 */
const DOUBTFUL_TEXT = /[\\\u0080-\uffff]|\*\*|__proto__|\?\?[^]*[|&]|[|&][^]*\?\?/;

/**
 * Names that are refused in some places. The parser makes up the empty one after a bare `throw`.
 */
const RESTRICTED = new Set(
  " arguments async await eval implements interface let package private protected public static yield".split(
    " ",
  ),
);

/** Nodes of these kinds have no early errors of their own. */
const FREE = new Set([
  Kind.ArrayLiteralExpression,
  Kind.AwaitExpression,
  Kind.Block,
  Kind.CallExpression,
  Kind.ComputedPropertyName,
  Kind.ConditionalExpression,
  Kind.ElementAccessExpression,
  Kind.ExpressionStatement,
  Kind.FalseKeyword,
  Kind.ForStatement,
  Kind.IfStatement,
  Kind.NoSubstitutionTemplateLiteral,
  Kind.NullKeyword,
  Kind.NumericLiteral,
  Kind.ObjectLiteralExpression,
  Kind.ParenthesizedExpression,
  Kind.ReturnStatement,
  Kind.SpreadAssignment,
  Kind.SpreadElement,
  Kind.StringLiteral,
  Kind.TemplateExpression,
  Kind.TemplateHead,
  Kind.TemplateMiddle,
  Kind.TemplateSpan,
  Kind.TemplateTail,
  Kind.ThisKeyword,
  Kind.ThrowStatement,
  Kind.TrueKeyword,
  Kind.TryStatement,
  Kind.TypeOfExpression,
  Kind.VoidExpression,
  Kind.WhileStatement,
]);

/**
 * Whether V8 is sure to accept some statements of a function, which compiled to `code`. The
 * functions in them are checked as units of their own, and `await` by `reportMisplaced`.
 */
export function isOrdinary({ roots, unit }: Draft, code: string): boolean {
  if (DOUBTFUL_TEXT.test(code)) return false;
  const { isGenerator } = unit.facts!.index!;
  const declared: string[] = [];

  const isDoubtful = (node: TS.Node): boolean => {
    const { kind } = node;
    if (FREE.has(kind)) return !!ts.forEachChild(node, isDoubtful);
    if (kind >= Kind.FirstPunctuation && kind <= Kind.LastPunctuation) return false;
    if (kind === Kind.Identifier) return RESTRICTED.has((node as TS.Identifier).text);
    if (ts.isPropertyAccessExpression(node))
      return node.name.kind !== Kind.Identifier || isDoubtful(node.expression);
    if (isType(node)) return false;
    // The parser accepts an object's method that has no body.
    if (ts.isFunctionLike(node)) return !(node as TS.FunctionLikeDeclaration).body;
    if (ts.isBinaryExpression(node)) {
      const { left, right, operatorToken } = node;
      const assigns =
        operatorToken.kind >= Kind.FirstAssignment && operatorToken.kind <= Kind.LastAssignment;
      // A long chain such as `a + b + …` could overflow the stack here, so it is left to V8.
      const isLong = node.end - node.pos > LONGEST_EXPRESSION;
      return isLong || (assigns && !isTarget(left)) || isDoubtful(left) || isDoubtful(right);
    }
    if (ts.isVariableDeclaration(node) || ts.isBindingElement(node)) {
      const { text } = node.name as TS.Identifier;
      if (text !== undefined && declared.includes(text)) return true;
      declared.push(text);
    }
    return !keepsItsRules(node, isGenerator) || !!ts.forEachChild(node, isDoubtful);
  };
  return !roots.some(isDoubtful);
}

/** In characters. */
const LONGEST_EXPRESSION = 1000;

/** A keyword that is not `super` or `import` is a type, or else is `in` or `instanceof`. */
function isType({ kind }: TS.Node): boolean {
  if (kind >= Kind.FirstKeyword && kind <= Kind.LastKeyword)
    return kind !== Kind.SuperKeyword && kind !== Kind.ImportKeyword;
  return kind >= Kind.FirstTypeNode && kind <= Kind.LastTypeNode;
}

function isTarget(node: TS.Node): boolean {
  const isAccess = ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
  return node.kind === Kind.Identifier || (isAccess && !ts.isOptionalChain(node));
}

/** False for any syntax that is not named here. */
function keepsItsRules(node: TS.Node, isGenerator: boolean): boolean {
  switch (node.kind) {
    case Kind.AsExpression:
    case Kind.SatisfiesExpression:
    case Kind.NonNullExpression:
      // Once the assertion is erased, a following `.` would be read as a decimal point.
      return (node as TS.AsExpression).expression.kind !== Kind.NumericLiteral;
    case Kind.NewExpression: {
      const { expression } = node as TS.NewExpression;
      return expression.kind === Kind.ThisKeyword || dottedPath(expression) !== undefined;
    }
    case Kind.PrefixUnaryExpression:
    case Kind.PostfixUnaryExpression: {
      const { operator, operand } = node as TS.PrefixUnaryExpression;
      const assigns = operator === Kind.PlusPlusToken || operator === Kind.MinusMinusToken;
      return !assigns || isTarget(operand);
    }
    case Kind.YieldExpression:
      return isGenerator;
    case Kind.PropertyAssignment:
    case Kind.ShorthandPropertyAssignment: {
      // The parser also reads what only a class or a pattern may have.
      const extras = node as Partial<TS.ShorthandPropertyAssignment & TS.PropertyDeclaration>;
      const { modifiers, questionToken, exclamationToken, equalsToken } = extras;
      return !(modifiers || questionToken || exclamationToken || equalsToken);
    }
    case Kind.VariableStatement:
      return node.parent.kind === Kind.Block && !(node as TS.VariableStatement).modifiers;
    case Kind.VariableDeclarationList:
      return isOrdinaryList(node as TS.VariableDeclarationList);
    case Kind.VariableDeclaration:
    case Kind.ObjectBindingPattern:
    case Kind.ArrayBindingPattern:
      return true;
    case Kind.BindingElement:
      return !(node as TS.BindingElement).dotDotDotToken;
    case Kind.CatchClause:
      return !(node as TS.CatchClause).variableDeclaration?.initializer;
    case Kind.ForOfStatement: {
      const { awaitModifier, initializer } = node as TS.ForOfStatement;
      return !awaitModifier && ts.isVariableDeclarationList(initializer);
    }
    default:
      return false;
  }
}

function isOrdinaryList({ flags, declarations, parent }: TS.VariableDeclarationList): boolean {
  const kind = flags & ts.NodeFlags.BlockScoped;
  if (kind !== ts.NodeFlags.Let && kind !== ts.NodeFlags.Const) return false;
  if (declarations.length !== 1 || declarations.hasTrailingComma) return false;
  const { name, initializer } = declarations[0]!;
  if (parent.kind === Kind.ForOfStatement) return !initializer;
  return !!initializer || (kind === ts.NodeFlags.Let && name.kind === Kind.Identifier);
}
