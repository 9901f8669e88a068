// Finds the parts of a function that run once and are skipped by later calls: `cached ??= make()`,
// a look-up that returns early, or a flag. What those parts made stays as the old code made it.
import type TS from "typescript";
import type { Span } from "../../codegen/linking/layout.js";
import { contains, isAssignment, unwrap } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import type { ParsedCode } from "../code/read.js";
import { overlaps, pathFrom, type Write } from "../code/writes.js";
import { localsOf, pathsUsedIn, sourcesOf } from "./locals.js";

export interface CachedSpan extends Span {
  /** Where the result goes, or what the test reads: `cache` or `this.items`. */
  path: string[];
  /** Whether that starts with a variable of a function around this one. */
  isCaptured: boolean;
  /** Whether it holds many results, each under a key. */
  isKeyed: boolean;
  /**
   * False if the function only tests the path. The part is then skipped only if a callee sets the
   * path.
   */
  isStored: boolean;
}

/** A test, and the code whose running it decides. */
interface Guard {
  test: TS.Node;
  controls: Span;
}

const LAZY_ASSIGNMENTS = [Kind.QuestionQuestionEqualsToken, Kind.BarBarEqualsToken];
const SHORT_CIRCUITS = [Kind.QuestionQuestionToken, Kind.BarBarToken, Kind.AmpersandAmpersandToken];

const spanOf = ({ pos, end }: TS.Node): Span => ({ start: pos, end });
const isIn = ({ start, end }: Span, node: TS.Node): boolean => start <= node.pos && node.end <= end;

/** Offsets are those of the parsed text. */
export function rememberedIn(
  fn: TS.FunctionLikeDeclaration,
  { writes, references }: ParsedCode,
): CachedSpan[] {
  const locals = localsOf(fn);
  const { guards, branches } = guardsIn(fn);
  const isCaptured = ([root]: string[]): boolean =>
    references.some(({ node, declaration }) => declaration && node.text === root);
  const own = writes.filter(({ node }) => ts.findAncestor(node, ts.isFunctionLike) === fn);
  const assigns = ({ node }: Write, kind: TS.SyntaxKind): boolean =>
    isAssignment(node) && node.right.kind === kind;

  const found: CachedSpan[] = [];
  for (const write of own) {
    const { node, path, root } = write;
    const isKeyed = !isAssignment(node) || node.left !== pathFrom(root).node;
    const store = { path, isKeyed, isCaptured: isCaptured(path), isStored: true };
    const guard = guards.find(
      ({ test, controls }) =>
        isIn(controls, node) &&
        sourcesOf([test], locals)
          .flatMap(pathsUsedIn)
          .some((each) => overlaps(each, path)),
    );
    // A flag that the function clears again only keeps two calls from overlapping.
    const isFlag =
      assigns(write, Kind.TrueKeyword) &&
      !writes.some((each) => assigns(each, Kind.FalseKeyword) && overlaps(each.path, path));
    if (guard && isFlag) found.push({ ...guard.controls, ...store });
    const isLazy = isAssignment(node) && LAZY_ASSIGNMENTS.includes(node.operatorToken.kind);
    const stored = guard
      ? sourcesOf([node], locals).filter((each) => isIn(guard.controls, each))
      : isLazy
        ? [node]
        : [];
    for (const each of stored) found.push({ ...spanOf(each), ...store });
  }
  for (const { expression, thenStatement } of branches) {
    if (!isAbsence(expression)) continue;
    for (const path of pathsUsedIn(expression).filter(([name]) => !locals.has(name!))) {
      const store = { path, isKeyed: false, isCaptured: isCaptured(path), isStored: false };
      found.push({ ...spanOf(thenStatement), ...store });
    }
  }
  return found;
}

function guardsIn(fn: TS.Node): { guards: Guard[]; branches: TS.IfStatement[] } {
  const guards: Guard[] = [];
  const branches: TS.IfStatement[] = [];
  const note = (node: TS.Node): boolean => {
    if (ts.isIfStatement(node)) {
      branches.push(node);
      const returns =
        !isAbsence(node.expression) && contains(node, ts.isReturnStatement, ts.isFunctionLike);
      guards.push({
        test: node.expression,
        controls: { start: node.expression.end, end: returns ? fn.end : node.end },
      });
    } else if (ts.isConditionalExpression(node)) {
      guards.push({ test: node.condition, controls: { start: node.condition.end, end: node.end } });
    } else if (ts.isBinaryExpression(node) && SHORT_CIRCUITS.includes(node.operatorToken.kind)) {
      guards.push({ test: node.left, controls: spanOf(node.right) });
    }
    return false;
  };
  contains(fn, note, ts.isFunctionLike);
  return { guards, branches };
}

/** Whether a test decides if the code at an offset runs. */
export function isConditional(fn: TS.Node, offset: number): boolean {
  const isBranching = (node: TS.Node): boolean =>
    (ts.isSwitchStatement(node) || ts.isIterationStatement(node, false)) &&
    node.pos <= offset &&
    offset < node.end;
  const returnsEarlier = (node: TS.Node): boolean =>
    ts.isReturnStatement(node) && node.end < offset;
  return (
    guardsIn(fn).guards.some(({ controls }) => controls.start <= offset && offset < controls.end) ||
    contains(fn, (node) => isBranching(node) || returnsEarlier(node), ts.isFunctionLike)
  );
}

/** `!x`, `x == null`, `index < 0` and the like. */
function isAbsence(given: TS.Node): boolean {
  const test = unwrap(given);
  if (ts.isPrefixUnaryExpression(test)) return test.operator === Kind.ExclamationToken;
  if (!ts.isBinaryExpression(test)) return false;
  const { left, right, operatorToken } = test;
  if (operatorToken.kind === Kind.BarBarToken) return isAbsence(left) || isAbsence(right);
  const isEquality = [Kind.EqualsEqualsToken, Kind.EqualsEqualsEqualsToken].includes(
    operatorToken.kind,
  );
  const isNothing =
    right.kind === Kind.NullKeyword ||
    (right as TS.Identifier).text === "undefined" ||
    ts.isPrefixUnaryExpression(right);
  return isEquality
    ? isNothing
    : operatorToken.kind === Kind.LessThanToken && (right as TS.NumericLiteral).text === "0";
}
