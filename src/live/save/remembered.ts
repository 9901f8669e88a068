// Finds the parts of a function that run once and are then passed over: `cached ??= make()`, a
// look-up that returns early, or a flag. What those parts made stays as the old code made it.
import type TS from "typescript";
import type { Span } from "../../codegen/layout.js";
import { contains, isAssignment, isReference, unwrap } from "../../syntax/expressions.js";
import { boundNames } from "../../syntax/scope.js";
import { Kind, ts } from "../../syntax/typescript.js";
import { overlaps, pathFrom, type Write } from "../code/writes.js";

export interface Remembered extends Span {
  /** False for a branch that only looks like lazy set-up, since the function stores nothing itself. */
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
export function rememberedIn(fn: TS.FunctionLikeDeclaration, writes: Write[]): Remembered[] {
  const guards: Guard[] = [];
  const branches: TS.IfStatement[] = [];
  /** What each local variable is given. */
  const locals = new Map<string, TS.Node[]>(
    fn.parameters.flatMap(({ name }) => boundNames(name).map((each) => [each, []])),
  );
  const assignments: TS.BinaryExpression[] = [];
  const note = (node: TS.Node): boolean => {
    if (ts.isVariableDeclaration(node)) {
      for (const name of boundNames(node.name))
        locals.set(name, node.initializer ? [node.initializer] : []);
    } else if (ts.isIfStatement(node)) {
      branches.push(node);
      const returns =
        !isAbsence(node.expression) && contains(node, ts.isReturnStatement, ts.isFunctionLike);
      guards.push({
        test: node.expression,
        controls: { start: node.expression.end, end: returns ? fn.end : node.end },
      });
    } else if (ts.isConditionalExpression(node)) {
      guards.push({ test: node.condition, controls: { start: node.condition.end, end: node.end } });
    } else if (isAssignment(node)) {
      assignments.push(node);
    } else if (SHORT_CIRCUITS.includes((node as TS.BinaryExpression).operatorToken?.kind)) {
      guards.push({
        test: (node as TS.BinaryExpression).left,
        controls: spanOf((node as TS.BinaryExpression).right),
      });
    }
    return false;
  };
  contains(fn, note, ts.isFunctionLike);
  for (const { left, right } of assignments)
    if (ts.isIdentifier(left)) locals.get(left.text)?.push(right);

  /** A node, with all that flows into it through local variables. */
  const sourcesOf = (node: TS.Node): TS.Node[] => {
    const sources = new Set([node]);
    for (const each of sources)
      for (const [name] of pathsIn(each)) locals.get(name!)?.forEach((value) => sources.add(value));
    return [...sources];
  };

  const found: Remembered[] = [];
  for (const { node, path } of writes) {
    if (ts.findAncestor(node, ts.isFunctionLike) !== fn) continue;
    const assignment = isAssignment(node) ? node : undefined;
    const guard = guards.find(
      ({ test, controls }) =>
        isIn(controls, node) &&
        sourcesOf(test)
          .flatMap(pathsIn)
          .some((each) => overlaps(each, path)),
    );
    const isFlag = assignment?.right.kind === Kind.TrueKeyword;
    if (guard && isFlag) found.push({ ...guard.controls, isStored: true });
    const isLazy = assignment && LAZY_ASSIGNMENTS.includes(assignment.operatorToken.kind);
    const stored = guard
      ? sourcesOf(node).filter((each) => isIn(guard.controls, each))
      : isLazy
        ? [node]
        : [];
    for (const each of stored) found.push({ ...spanOf(each), isStored: true });
  }
  for (const { expression, thenStatement } of branches) {
    const isOuter = pathsIn(expression).every(([name]) => !locals.has(name!));
    if (isOuter && isAbsence(expression)) found.push({ ...spanOf(thenStatement), isStored: false });
  }
  return found;
}

function pathsIn(node: TS.Node): string[][] {
  const paths: string[][] = [];
  const note = (each: TS.Node): boolean => {
    const isRoot = each.kind === Kind.ThisKeyword || (ts.isIdentifier(each) && isReference(each));
    if (isRoot) paths.push(pathFrom(each).path);
    return false;
  };
  note(node);
  contains(node, note);
  return paths;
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
