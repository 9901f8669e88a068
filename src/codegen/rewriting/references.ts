// Rewrites names whose value lives elsewhere in the output. In CommonJS, where `a` is imported, `n`
// is an `export const`, and `m` is exported by `export { m }`:
//
//   a(n)   becomes   (0, _x_efc618d8.a)(exports.n)
//   m++    becomes   ({ get _() { return m; }, set _(_$) { exports.m = m = _$; } })._++

import type TS from "typescript";
import type { Reference } from "../../syntax/analysis/findings.js";
import { isAssigned, withWrappers } from "../../syntax/parsing/expressions.js";
import { Kind } from "../../syntax/parsing/typescript.js";
import { member } from "./commonjs.js";
import type { Edits } from "../edits.js";
import type { Emission } from "../emission.js";
import type { Binding } from "../surroundings.js";

/**
 * Rewrites the free names that stand for something else.
 * `locals` are exports that the statement also keeps as variables, and reads as such.
 */
export function rewriteReferences(
  { surroundings }: Emission,
  references: Reference[],
  edits: Edits,
  locals: { has(name: string): boolean },
): void {
  if (surroundings.bindings.size === 0) return;
  for (const { node, declaration } of references) {
    const binding = declaration ? undefined : surroundings.bindings.get(node.text);
    if (!binding) continue;
    if (binding.text === undefined && binding.exportedAs === undefined) continue;
    const text = isAssigned(node) ? target(node, binding) : value(node, binding, locals);
    if (text !== undefined) replaceName(node, text, edits);
  }
}

export function replaceName(node: TS.Identifier, text: string, edits: Edits): void {
  const isShorthand =
    node.parent.kind === Kind.ShorthandPropertyAssignment &&
    (node.parent as TS.ShorthandPropertyAssignment).name === node;
  edits.replaceNode(node, isShorthand ? `${node.text}: ${text}` : text);
}

function value(
  node: TS.Identifier,
  { text, detached }: Binding,
  locals: { has(name: string): boolean },
): string | undefined {
  if (text === undefined || locals.has(node.text)) return undefined;
  return detached && isCalled(node) ? `(0, ${text})` : text;
}

export function isCalled(node: TS.Node): boolean {
  const callee = withWrappers(node);
  const { parent } = callee;
  if (parent.kind === Kind.CallExpression)
    return (parent as TS.CallExpression).expression === callee;
  return parent.kind === Kind.TaggedTemplateExpression;
}

/**
 * An accessor is used because it works as the target of every form of assignment: `x++`, `[x] = …`
 * and `for (x of …)` too.
 */
function target(node: TS.Identifier, { text, exportedAs }: Binding): string | undefined {
  if (!exportedAs) return text;
  const variable = text ?? node.text;
  const exports = exportedAs.map((name) => `${member("exports", name)} = `).join("");
  return `({ get _() { return ${variable}; }, set _(_$) { ${exports}${variable} = _$; } })._`;
}
