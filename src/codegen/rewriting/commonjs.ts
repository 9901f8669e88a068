// The part of CommonJS output that lies in a unit's own text. The linker prints the rest.
//
//   export const n = 1;       becomes   exports.n = 1;
//   export function f() {}    becomes   function f() {}
//   export default a;         becomes   exports.default = a;
import type TS from "typescript";
import { hasModifier, isTypeOnly } from "../../syntax/parsing/dialect.js";
import { unwrap } from "../../syntax/parsing/expressions.js";
import { hash, hex } from "../../syntax/text/hash.js";
import { boundNames } from "../../syntax/analysis/scope.js";
import { DEFAULT_NAME, isLink } from "../../syntax/analysis/top-level.js";
import { skipTrivia } from "../../syntax/text/trivia.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { type Edits, Rank } from "../edits.js";
import type { Emission } from "../emission.js";

export function isIdentifierName(name: string): boolean {
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
}

export function member(object: string, name: string): string {
  return isIdentifierName(name) ? `${object}.${name}` : `${object}[${JSON.stringify(name)}]`;
}

/** The variable that holds a required module. `tsc` numbers these, which a body must not. */
export function moduleVariable(specifier: string, forDefault: boolean): string {
  const stem = /\w*(?=(?:\.\w+)?$)/.exec(specifier)![0];
  return `_${stem}_${hex(hash(specifier)).slice(0, 8)}${forDefault ? "_default" : ""}`;
}

/** Rewrites `export` on the unit's roots. Returns the exports that stay variables as well. */
export function rewriteExports({ draft, settings, surroundings, edits }: Emission): Set<string> {
  const locals = new Set<string>();
  const { form } = draft.unit.shape;
  if (form !== "statement" && form !== "declaration") return locals;
  for (const node of draft.roots) {
    if (isTypeOnly(node) || isLink(node) || draft.holes.some((hole) => hole.node === node))
      continue;
    if (ts.isExportAssignment(node)) {
      const { expression, isExportEquals } = node;
      const isType =
        ts.isIdentifier(expression) && surroundings.bindings.get(expression.text)?.typeOnly;
      if (isType) edits.replaceNode(node, "");
      else if (isExportEquals || settings.commonjs) {
        const target = isExportEquals ? "module.exports =" : "exports.default =";
        edits.replace(edits.startOf(node), expression.pos, target);
      }
    } else if (hasModifier(node, Kind.ExportKeyword) && !surroundings.keepsExport) {
      if (ts.isVariableStatement(node)) exportVariables(node, edits, locals);
      else removeExport(node as TS.FunctionDeclaration | TS.ClassDeclaration, edits);
    }
  }
  return locals;
}

function removeExport(node: TS.FunctionDeclaration | TS.ClassDeclaration, edits: Edits): void {
  for (const each of node.modifiers!) {
    if (each.kind === Kind.ExportKeyword || each.kind === Kind.DefaultKeyword)
      edits.removePrefix(each);
  }
  if (node.name) return;
  const keyword = skipTrivia(edits.text, node.modifiers!.end);
  const end = ts.isClassDeclaration(node)
    ? keyword + "class".length
    : (node.asteriskToken?.end ?? keyword + "function".length);
  edits.insert(end, Rank.Complete, ` ${DEFAULT_NAME}`);
}

/** Each declaration becomes a statement of its own, since the next may read it from `exports`. */
function exportVariables(node: TS.VariableStatement, edits: Edits, locals: Set<string>): void {
  const { declarations } = node.declarationList;
  const keyword = edits.text.slice(edits.startOf(node.declarationList), declarations.pos);
  edits.replace(edits.startOf(node), edits.startOf(declarations), "");
  for (const declaration of declarations) {
    const { name, initializer } = declaration;
    const start = edits.startOf(declaration);
    if (declaration !== declarations[0]) edits.replace(declaration.pos - 1, declaration.pos, ";");
    const value = initializer && unwrap(initializer);
    if (!value) {
      edits.replaceNode(declaration, "");
    } else if (ts.isIdentifier(name) && !ts.isFunctionLike(value) && !ts.isClassLike(value)) {
      edits.replace(start, initializer.pos, `exports.${name.text} =`);
    } else {
      // A function takes its `name` from a variable, but not from a property.
      const names = boundNames(name);
      edits.insert(start, Rank.Open, `${keyword} `);
      edits.insert(
        declaration.end,
        Rank.End,
        names.map((each) => `; exports.${each} = ${each}`).join(""),
      );
      for (const each of names) locals.add(each);
    }
  }
}
