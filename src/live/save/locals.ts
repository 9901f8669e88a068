// Follows values through a function's local variables.

import type TS from "typescript";
import { contains, isAssignment, isReference } from "../../syntax/parsing/expressions.js";
import { boundNames } from "../../syntax/analysis/scope.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { pathFrom } from "../code/writes.js";

/** The expressions assigned to each of a function's parameters and variables, by name. */
export function localsOf(fn: TS.FunctionLikeDeclaration): Map<string, TS.Node[]> {
  const locals = new Map<string, TS.Node[]>(
    fn.parameters.flatMap(({ name }) => boundNames(name).map((each) => [each, []])),
  );
  const assignments: TS.BinaryExpression[] = [];
  const note = (node: TS.Node): boolean => {
    if (isAssignment(node)) assignments.push(node);
    if (ts.isFunctionDeclaration(node)) locals.set(node.name!.text, [node]);
    if (!ts.isVariableDeclaration(node)) return false;
    for (const name of boundNames(node.name))
      locals.set(name, node.initializer ? [node.initializer] : []);
    return false;
  };
  contains(fn, note, ts.isFunctionLike);
  for (const { left, right } of assignments)
    if (ts.isIdentifier(left)) locals.get(left.text)?.push(right);
  return locals;
}

/** Some nodes, with all that flows into them through local variables. */
export function sourcesOf(nodes: TS.Node[], locals: Map<string, TS.Node[]>): TS.Node[] {
  const sources = new Set(nodes);
  for (const each of sources)
    for (const [name] of pathsUsedIn(each))
      locals.get(name!)?.forEach((value) => sources.add(value));
  return [...sources];
}

/** Each variable or `this` in a node, with the members that are taken from it by dots. */
export function pathsUsedIn(node: TS.Node): string[][] {
  const paths: string[][] = [];
  const note = (each: TS.Node): boolean => {
    // The analysis of scopes gives no parent to a name that cannot be a variable.
    const isVariable = ts.isIdentifier(each) && !!each.parent && isReference(each);
    const isRoot = each.kind === Kind.ThisKeyword || isVariable;
    if (isRoot) paths.push(pathFrom(each).path);
    return false;
  };
  note(node);
  contains(node, note);
  return paths;
}
