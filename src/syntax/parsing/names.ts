import type TS from "typescript";
import { hasModifier } from "./dialect.js";
import { isAssignment, unwrap, withWrappers } from "./expressions.js";
import { Kind, ts } from "./typescript.js";

export const ANONYMOUS: string = "<anonymous>";
export const MODULE_NAME: string = "<module>";

/** `SourceLocation.fnName`, given the nearest named function around a nameless one. */
export function qualify(name: string | undefined, outer: string | undefined): string {
  return name ?? (outer === undefined ? ANONYMOUS : `${outer}.${ANONYMOUS}`);
}

/** The name of a function, class or class member, if it has one or is bound to one. */
export function nameOf(node: TS.Node): string | undefined {
  const { name } = node as TS.NamedDeclaration;
  if (ts.isClassElement(node) && ts.isClassLike(node.parent)) {
    const fallback = node.kind === Kind.Constructor ? "constructor" : "<static>";
    return `${nameOf(node.parent) ?? ANONYMOUS}.${name ? keyText(name) : fallback}`;
  }
  if (name) return keyText(name);
  return hasModifier(node, Kind.DefaultKeyword) ? "default" : boundName(withWrappers(node));
}

function boundName(value: TS.Node): string | undefined {
  const { parent } = value;
  if (ts.isExportAssignment(parent)) return parent.isExportEquals ? undefined : "default";
  if (isAssignment(parent))
    return parent.right === value ? targetName(unwrap(parent.left)) : undefined;
  if (ts.isPropertyDeclaration(parent)) return nameOf(parent);
  const { name, initializer } = parent as TS.VariableDeclaration;
  if (!name || initializer !== value) return undefined;
  return ts.isObjectBindingPattern(name) || ts.isArrayBindingPattern(name)
    ? undefined
    : keyText(name);
}

function targetName(target: TS.Node): string | undefined {
  if (ts.isIdentifier(target)) return target.text;
  if (ts.isPropertyAccessExpression(target)) return target.name.text;
  if (ts.isElementAccessExpression(target) && ts.isStringLiteralLike(target.argumentExpression)) {
    return target.argumentExpression.text;
  }
  return undefined;
}

function keyText(key: TS.Node): string {
  if (!ts.isComputedPropertyName(key)) return (key as Partial<TS.Identifier>).text ?? "…";
  const { expression } = key;
  if (ts.isStringLiteralLike(expression)) return expression.text;
  // A key with a function in it is not all present when only the holder is parsed.
  const text = expression.getText().replace(/\s+/g, "");
  return `[${/\{|=>/.test(text) ? "…" : text}]`;
}
