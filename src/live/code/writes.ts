// Finds the expressions that change a variable or something reached through it.

import type TS from "typescript";
import { isAssigned } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";

/** The methods by which collections and caches are changed. */
const MUTATORS = new Set(
  "add clear delete pop push put set setex setItem shift splice store unshift".split(" "),
);

/** An assignment, a `delete` or a call of a mutator. */
export interface Write {
  /** The variable or `this` that it goes through. */
  root: TS.Node;
  /** What it changes, as far as that has names: `cache` or `this.items`. */
  path: string[];
  /** The whole expression. */
  node: TS.Node;
  /** Whether the variable itself is assigned. */
  isRebinding: boolean;
}

function isAccessOf(node: TS.Node): boolean {
  const { kind, expression } = node.parent as TS.PropertyAccessExpression;
  return (
    expression === node &&
    (kind === Kind.PropertyAccessExpression || kind === Kind.ElementAccessExpression)
  );
}

/** `a.b.c` as far as it goes with dots, given `a`. */
export function pathFrom(root: TS.Node): { path: string[]; node: TS.Node } {
  const path = [ts.isIdentifier(root) ? root.text : "this"];
  let node = root;
  for (; isAccessOf(node) && ts.isPropertyAccessExpression(node.parent); node = node.parent) {
    path.push(node.parent.name.text);
  }
  return { path, node };
}

export function writeThrough(root: TS.Node): Write | undefined {
  let target = root;
  while (isAccessOf(target)) target = target.parent;
  const { parent } = target;
  const isMutator =
    parent.kind === Kind.CallExpression &&
    (parent as TS.CallExpression).expression === target &&
    ts.isPropertyAccessExpression(target) &&
    MUTATORS.has(target.name.text);
  if (!isMutator && parent.kind !== Kind.DeleteExpression && !isAssigned(target)) return undefined;
  const { path, node } = pathFrom(root);
  if (isMutator && node === target) path.pop();
  return { root, path, node: parent, isRebinding: target === root };
}

/** Whether one path is a prefix of the other. `this` alone is too broad to count as a prefix. */
export function overlaps(a: string[], b: string[]): boolean {
  const shared = Math.min(a.length, b.length);
  const isWide = shared === 1 && a[0] === "this" && a.length !== b.length;
  return !isWide && a.slice(0, shared).every((name, index) => name === b[index]);
}
