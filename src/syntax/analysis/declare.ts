import type TS from "typescript";
import { hasModifier, isTypeOnly } from "../parsing/dialect.js";
import { requiredBy } from "../parsing/expressions.js";
import { boundNames, type Scope, signaturesOf } from "./scope.js";
import { Kind, ts } from "../parsing/typescript.js";

export const PACKAGE: string = "srcd";

/** Enters what a statement declares into its scope. `declareVariables` does variables. */
export function declareStatement(node: TS.Node, scope: Scope): void {
  const { name } = node as TS.DeclarationStatement;
  if (!name || !ts.isIdentifier(name) || isTypeOnly(node)) return;
  if (ts.isImportEqualsDeclaration(node)) {
    const isMember = hasModifier(node, Kind.ExportKeyword);
    if (scope.kind !== "module") scope.declare(name.text, isMember ? "member" : "variable");
  } else if (!ts.isModuleDeclaration(node) || !scope.names?.has(name.text)) {
    const kind = node.kind === Kind.FunctionDeclaration ? "function" : "variable";
    scope.declare(name.text, kind, signaturesOf(node));
  }
}

/** Whether a statement declares names that nothing else in its block may. */
export function isLexical(node: TS.Node): boolean {
  if (!ts.isVariableStatement(node)) return node.kind === Kind.ClassDeclaration;
  return (node.declarationList.flags & ts.NodeFlags.BlockScoped) !== 0;
}

/** The names that a statement binds, as they stand in it. */
export function boundIdentifiers(node: TS.Node): TS.Identifier[] {
  const found: TS.Identifier[] = [];
  const add = ({ name }: { name?: TS.Node }): void => {
    if (name && ts.isIdentifier(name)) found.push(name);
    else (name as TS.ObjectBindingPattern | undefined)?.elements?.forEach(add);
  };
  if (ts.isVariableStatement(node)) node.declarationList.declarations.forEach(add);
  else add(node as TS.DeclarationStatement);
  return found;
}

export function declareVariables(
  list: TS.VariableDeclarationList,
  block: Scope,
  parent: TS.Node,
): void {
  const scope = list.flags & ts.NodeFlags.BlockScoped ? block : block.hoistTarget();
  const kind = hasModifier(parent, Kind.ExportKeyword) ? "member" : "variable";
  const isConstant = (list.flags & ts.NodeFlags.Const) !== 0;
  for (const declaration of list.declarations) {
    const { name, initializer } = declaration;
    const intrinsics = intrinsicsTakenBy(declaration);
    if (intrinsics) {
      for (const [local, taken] of intrinsics) scope.declare(local, "variable").intrinsic = taken;
    } else if (ts.isIdentifier(name)) {
      scope.declare(
        name.text,
        kind,
        isConstant && initializer ? signaturesOf(initializer) : undefined,
      );
    } else {
      for (const each of boundNames(name)) scope.declare(each, kind);
    }
  }
}

/** The local and exported names in `x = require("srcd")` or `{ a, b: c } = require("srcd")`. */
export function intrinsicsTakenBy({
  name,
  initializer,
}: TS.VariableDeclaration): [local: string, taken: string][] | undefined {
  if (!initializer || requiredBy(initializer) !== PACKAGE) return undefined;
  if (ts.isIdentifier(name)) return [[name.text, "*"]];
  if (!ts.isObjectBindingPattern(name)) return undefined;
  const taken: [string, string][] = [];
  for (const element of name.elements) {
    const key = element.propertyName ?? element.name;
    if (element.dotDotDotToken || !ts.isIdentifier(element.name)) return undefined;
    if (!ts.isIdentifier(key) && !ts.isStringLiteral(key)) return undefined;
    taken.push([element.name.text, key.text]);
  }
  return taken;
}
