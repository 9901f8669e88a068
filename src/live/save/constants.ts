// Reads the values that a declaration's compiled text spells out.
import type TS from "typescript";
import { dottedPath, isAssignment, unwrap } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { parseCode } from "../code/read.js";

/**
 * The text of each number and string, by its member path, such as `.sizes.0`. Any other value is
 * present as `undefined`.
 */
export type Values = Map<string, string | undefined>;

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const ENUM_MEMBER = new RegExp(String.raw`\[(${STRING})\] = (${STRING}|[^\];]+)`, "g");

/** Reads the members of a lowered enum, such as `State[State["Paid"] = 1] = "Paid";`. */
export function enumValues(text: string): Values {
  return new Map(
    [...text.matchAll(ENUM_MEMBER)].map(([, name, value]) => [`.${name!.slice(1, -1)}`, value]),
  );
}

/** Reads the value of one of the variables that a statement declares. */
export function variableValues(text: string, name: string): Values {
  const values: Values = new Map();
  const visit = (given: TS.Node, path: string): void => {
    const node = unwrap(given);
    if (ts.isCallExpression(node) && dottedPath(node.expression) === "Object.freeze")
      return node.arguments.forEach((each) => visit(each, path));
    const operand = ts.isPrefixUnaryExpression(node) ? node.operand : node;
    const isLiteral =
      ts.isLiteralExpression(operand) && operand.kind !== Kind.RegularExpressionLiteral;
    const sign = ts.isPrefixUnaryExpression(node) ? ts.tokenToString(node.operator)! : "";
    const written =
      isLiteral && (ts.isStringLiteralLike(operand) ? `"${operand.text}"` : operand.text);
    values.set(path, written ? sign + written : undefined);
    if (ts.isArrayLiteralExpression(node))
      node.elements.forEach((each, index) => visit(each, `${path}.${index}`));
    for (const each of ts.isObjectLiteralExpression(node) ? node.properties : []) {
      if (ts.isPropertyAssignment(each))
        visit(each.initializer, `${path}.${(each.name as TS.Identifier).text}`);
    }
  };
  const search = (node: TS.Node): void => {
    if (ts.isVariableDeclaration(node)) {
      if (dottedPath(node.name) === name && node.initializer) visit(node.initializer, "");
    } else if (isAssignment(node)) {
      if (dottedPath(node.left) === `exports.${name}` && !values.has("")) visit(node.right, "");
    } else ts.forEachChild(node, search);
  };
  search(parseCode(text));
  return values;
}

/** The paths whose value differs afterwards. An object always counts as different. */
export function changedPaths(before: Values, after: Values): string[] {
  return [...before.keys()].filter(
    (path) => before.get(path) === undefined || before.get(path) !== after.get(path),
  );
}

/** The first path whose old value another path now has. */
export function reassignedPath(before: Values, after: Values): string | undefined {
  const taken = new Set(changedPaths(after, before).map((path) => after.get(path)));
  taken.delete(undefined);
  return changedPaths(before, after).find((path) => taken.has(before.get(path)));
}
