// Erases types. `ts-blank-space` does this too, but it keeps every line and column, which is just
// what a body must not hold, and it cannot stop at a hole. `oxc-transform` would parse again.
//
//   const a: number = f<T>(b!) as number   becomes   const a = f(b);
import type TS from "typescript";
import { isTypeOnly } from "../../syntax/parsing/dialect.js";
import type { Draft } from "../../syntax/units/draft.js";
import { isThisParameter } from "../../syntax/analysis/scope.js";
import { isLink } from "../../syntax/analysis/top-level.js";
import { skipTrivia } from "../../syntax/text/trivia.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { type Edits, Rank } from "../edits.js";

function kindSet(...kinds: TS.SyntaxKind[]): Uint8Array {
  const set = new Uint8Array(Kind.Count);
  for (const kind of kinds) set[kind] = 1;
  return set;
}

const TYPE_MODIFIERS = kindSet(
  Kind.AbstractKeyword,
  Kind.OverrideKeyword,
  Kind.PrivateKeyword,
  Kind.ProtectedKeyword,
  Kind.PublicKeyword,
  Kind.ReadonlyKeyword,
);

/**
 * These statements get an explicit semicolon, since erasing what follows could join two of them.
 */
const TERMINATED = kindSet(
  Kind.BreakStatement,
  Kind.ContinueStatement,
  Kind.DebuggerStatement,
  Kind.DoStatement,
  Kind.ExportAssignment,
  Kind.ExpressionStatement,
  Kind.PropertyDeclaration,
  Kind.ReturnStatement,
  Kind.ThrowStatement,
  Kind.VariableStatement,
);

const DECLARATIONS = kindSet(
  Kind.ArrowFunction,
  Kind.ClassDeclaration,
  Kind.ClassExpression,
  Kind.Constructor,
  Kind.FunctionDeclaration,
  Kind.FunctionExpression,
  Kind.GetAccessor,
  Kind.MethodDeclaration,
  Kind.Parameter,
  Kind.PropertyDeclaration,
  Kind.SetAccessor,
  Kind.VariableDeclaration,
);

const WITH_TYPE_ARGUMENTS = kindSet(
  Kind.CallExpression,
  Kind.ExpressionWithTypeArguments,
  Kind.JsxOpeningElement,
  Kind.JsxSelfClosingElement,
  Kind.NewExpression,
  Kind.TaggedTemplateExpression,
);

const STATEMENT_LISTS = kindSet(Kind.Block, Kind.CaseClause, Kind.DefaultClause, Kind.SourceFile);

type Declared = TS.Node &
  Partial<Pick<TS.MethodDeclaration, "modifiers" | "typeParameters" | "parameters" | "type">> & {
    questionToken?: TS.Node;
    exclamationToken?: TS.Node;
  };

export function eraseTypes({ roots, holes, text }: Draft, edits: Edits): void {
  /** Where the hole starts in each node that has one. */
  const skipped = new Map<TS.Node | undefined, number>();
  for (const { node, shape, start } of holes) {
    skipped.set(shape.form === "body" ? (node as TS.MethodDeclaration).body : node, start);
  }
  const remove = (start: number, end: number): void => edits.replace(start, end, "");
  const listEnd = (list: TS.NodeArray<TS.Node>): number => skipTrivia(text, list.end) + 1;

  function visit(node: TS.Node): void {
    const { kind } = node;
    if (kind <= Kind.LastToken || (kind >= Kind.FirstTypeNode && kind <= Kind.LastTypeNode)) return;
    const holeStart = skipped.get(node);
    if (holeStart !== undefined) {
      // What precedes a body that starts after `super()` is the holder's.
      if (ts.isBlock(node)) node.statements.filter(({ end }) => end <= holeStart).forEach(visit);
      return;
    }
    if (isTypeOnly(node) || isLink(node)) {
      const standsAlone = !STATEMENT_LISTS[node.parent.kind] && !ts.isClassLike(node.parent);
      return edits.replaceNode(node, standsAlone ? ";" : "");
    }
    if (TERMINATED[kind] && text[node.end - 1] !== ";") edits.insert(node.end, Rank.End, ";");
    if (DECLARATIONS[kind]) declaration(node);
    else if (WITH_TYPE_ARGUMENTS[kind]) {
      const { typeArguments } = node as TS.CallExpression;
      if (typeArguments) remove(typeArguments.pos - 1, listEnd(typeArguments));
    } else if (kind === Kind.BinaryExpression) {
      for (; ts.isBinaryExpression(node); node = node.left) visit(node.right);
      return visit(node);
    } else if (kind === Kind.AsExpression || kind === Kind.SatisfiesExpression) {
      assertion(node as TS.AsExpression);
    } else if (kind === Kind.NonNullExpression) {
      remove((node as TS.NonNullExpression).expression.end, node.end);
    } else if (kind === Kind.TypeAssertionExpression) {
      // Parentheses keep `<T>{}` from becoming a block.
      edits.replace(edits.startOf(node), edits.startOf((node as TS.TypeAssertion).expression), "(");
      edits.insert(node.end, Rank.Close, ")");
    } else if (ts.isHeritageClause(node) && node.token === Kind.ImplementsKeyword) {
      return remove(node.pos, node.end);
    } else if (kind === Kind.TypeParameter) {
      return;
    }
    ts.forEachChild(node, visit);
  }

  function assertion(node: TS.AsExpression): void {
    remove(node.expression.end, node.end);
    let operand: TS.Node = node.expression;
    while (ts.isAsExpression(operand) || ts.isSatisfiesExpression(operand))
      operand = operand.expression;
    // `a + b as T * c` multiplies the sum.
    if (
      ts.isBinaryExpression(operand) &&
      ts.isBinaryExpression(node.parent) &&
      node.parent.left === node
    ) {
      edits.insert(edits.startOf(node), Rank.Open, "(");
      edits.insert(node.end, Rank.Close, ")");
    }
  }

  function declaration(node: Declared): void {
    const { modifiers, typeParameters, parameters, type } = node;
    modifiers?.forEach((each) => TYPE_MODIFIERS[each.kind] && edits.removePrefix(each));
    const mark = node.questionToken ?? node.exclamationToken;
    if (mark) remove(mark.pos, mark.end);
    if (typeParameters) {
      // `return <T>⏎(x) => x` must not be left as `return⏎`.
      const end = listEnd(typeParameters);
      remove(typeParameters.pos - 1, parameters ? skipTrivia(text, end) : end);
    }
    if (parameters?.[0] && isThisParameter(parameters[0])) {
      remove(parameters.pos, parameters[1] ? edits.startOf(parameters[1]) : parameters.end);
    }
    if (type && ts.isArrowFunction(node)) {
      // No line may end between `)` and `=>`.
      edits.replace(listEnd(node.parameters), edits.startOf(node.equalsGreaterThanToken), " ");
    } else if (type) {
      remove(type.pos - 1, type.end);
    }
  }

  roots.forEach(visit);
}
