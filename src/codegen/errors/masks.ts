// Valid output may hold syntax that the running V8 cannot parse in a script: it is too new, or is
// JSX, or belongs to modules. In a check text, older syntax with the same rules stands in for it.
//
//   using file = open();   becomes   const file = open();
//   <a href={url} />       becomes   [url]
//   import.meta.url        becomes   _().url
import type TS from "typescript";
import { hasModifier } from "../../syntax/parsing/dialect.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Rank } from "../edits.js";
import type { Printable } from "../lowering/lower.js";

/** Adds the edits that mask such syntax. Returns whether there were any. */
export function maskForeign(
  { edits, foreign, literals, statements }: Printable,
  code: string,
  commonjs: boolean,
): boolean {
  const count = edits.count;
  const replace = (start: number, end: number, text: string): void =>
    edits.replace(start, end, text);
  const mask = (node: TS.Node, text: string): void => replace(edits.startOf(node), node.end, text);

  for (const node of foreign) {
    if (ts.isMetaProperty(node)) {
      const { text } = node.name;
      if (text === "meta" ? !commonjs : text === "defer" || text === "source") mask(node, "_()");
    } else if (ts.isVariableDeclarationList(node)) {
      replace(edits.startOf(node), node.declarations.pos, "const");
    } else if (ts.isDecorator(node) || node.kind === Kind.AccessorKeyword) {
      mask(node, " ");
    } else {
      // A JSX element becomes an array of the expressions in it, which covers nested elements too.
      let position = edits.startOf(node);
      let separator = "[";
      for (const expression of expressionsIn(node)) {
        replace(position, expression.pos, separator);
        [position, separator] = [expression.end, ","];
      }
      replace(position, node.end, separator === "[" ? "[]" : "]");
    }
  }
  for (const node of literals) {
    if (ts.isRegularExpressionLiteral(node) && isTooNew(node.text)) mask(node, "/_/");
  }
  for (const node of statements) {
    if (ts.isExportDeclaration(node)) mask(node, ";");
    // `checkTextOf` removes a leading `export` itself, which saves printing the body again.
    else if (node === statements[0] && code.startsWith("export")) continue;
    else if (ts.isExportAssignment(node)) replace(edits.startOf(node), node.expression.pos, "0,");
    else if (hasModifier(node, Kind.ExportKeyword)) {
      for (const modifier of (node as TS.ClassDeclaration).modifiers!) {
        if (modifier.kind === Kind.ExportKeyword) mask(modifier, " ");
        if (modifier.kind !== Kind.DefaultKeyword) continue;
        mask(modifier, "0,");
        edits.insert(node.end, Rank.End, ";");
      }
    }
  }
  return edits.count > count;
}

function expressionsIn(element: TS.Node): TS.Expression[] {
  const found: TS.Expression[] = [];
  const visit = (node: TS.Node): void => {
    if (!ts.isJsxExpression(node) && !ts.isJsxSpreadAttribute(node)) ts.forEachChild(node, visit);
    else if (node.expression) found.push(node.expression);
  };
  visit(element);
  return found;
}

/** Whether V8 refuses a regular expression that TypeScript, which knows the latest, accepts. */
function isTooNew(literal: string): boolean {
  const end = literal.lastIndexOf("/");
  try {
    RegExp(literal.slice(1, end), literal.slice(end + 1));
    return false;
  } catch {
    let isValid = true;
    const onError = (): void => void (isValid = false);
    const scanner = ts.createScanner(ts.ScriptTarget.ESNext, false, undefined, literal, onError);
    scanner.scan();
    (scanner as { reScanSlashToken(reportErrors: boolean): unknown }).reScanSlashToken(true);
    return isValid;
  }
}
