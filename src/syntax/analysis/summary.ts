// A lowering sometimes reads other declarations: an enum folds constants, a namespace merges, and
// decorator metadata follows a type's name. A summary is the shortest TypeScript that gives the
// lowering the same result as the real declaration.
import type TS from "typescript";
import { boundIdentifiers } from "./declare.js";
import { type Dialect, hasModifier, isTypeOnly } from "../parsing/dialect.js";
import { contains, dottedPath } from "../parsing/expressions.js";
import type { Scope } from "./scope.js";
import { Kind, ts } from "../parsing/typescript.js";

interface Summary {
  name: string;
  text: string;
}

export function summarize(
  node: TS.Node,
  scope: Scope,
  dialect: Dialect,
  file: TS.SourceFile,
): void {
  for (const { name, text } of summariesOf(node, dialect, file)) scope.summarize(name, text);
}

function summariesOf(node: TS.Node, dialect: Dialect, file: TS.SourceFile): Summary[] {
  if (ts.isVariableStatement(node)) {
    if (!(node.declarationList.flags & ts.NodeFlags.Const)) return [];
    const isRead = (value: TS.Node): boolean =>
      isFoldable(value, 0) || (dialect.metadata && isConstData(value));
    const summaries: Summary[] = [];
    for (const { name, initializer, type } of node.declarationList.declarations) {
      if (!ts.isIdentifier(name) || !initializer || type || !isRead(initializer)) continue;
      summaries.push({
        name: name.text,
        text: `const ${name.text} = ${initializer.getText(file)};`,
      });
    }
    return summaries;
  }
  const { name } = node as TS.DeclarationStatement;
  const text = name && ts.isIdentifier(name) && summaryText(node, name.text, dialect, file);
  return text ? [{ name: name.text, text }] : [];
}

function summaryText(
  node: TS.Node,
  name: string,
  dialect: Dialect,
  file: TS.SourceFile,
): string | undefined {
  const declare = isTypeOnly(node) ? "declare " : "";
  if (ts.isEnumDeclaration(node)) {
    const members = node.members.map((member) =>
      !member.initializer || isFoldable(member.initializer, 0)
        ? member.getText(file)
        : `${member.name.getText(file)} = +[]`,
    );
    return `${declare}enum ${name} { ${members.join(", ")} }`;
  }
  if (ts.isClassDeclaration(node)) {
    // A class that extends this one with type arguments has no constructor unless they fit.
    const parameters = node.typeParameters?.map((parameter) => `${parameter.name.text} = any`);
    return `${declare}class ${name}${parameters ? `<${parameters.join()}>` : ""} {}`;
  }
  if (ts.isFunctionDeclaration(node)) return node.body && `function ${name}() {}`;
  if (ts.isModuleDeclaration(node)) return namespaceSummary(node, name, dialect, file);
  if (ts.isImportEqualsDeclaration(node) && ts.isEntityName(node.moduleReference)) {
    return `import ${name} = ${node.moduleReference.getText(file)};`;
  }
  if (!dialect.metadata) return undefined;
  if (ts.isTypeAliasDeclaration(node)) {
    const parameters = node.typeParameters?.map((parameter) => parameter.name.text).join();
    return `type ${name}${parameters ? `<${parameters}>` : ""} = ${node.type.getText(file)};`;
  }
  if (!ts.isInterfaceDeclaration(node)) return undefined;
  return `interface ${name} { ${isCallable(node) ? "(): void" : ""} }`;
}

function namespaceSummary(
  node: TS.ModuleDeclaration,
  name: string,
  dialect: Dialect,
  file: TS.SourceFile,
): string {
  const members = namespaceMembers(node).flatMap((member) => {
    const summaries = summariesOf(member, dialect, file);
    const rest = exportedValues(member).filter((each) => !summaries.some((s) => s.name === each));
    return [...summaries.map(({ text }) => text), ...rest.map((each) => `var ${each};`)];
  });
  const body = members.map((member) => `export ${member}`).join(" ");
  return isTypeOnly(node)
    ? `declare namespace ${name} { ${body.replaceAll("export declare ", "export ")} }`
    : `namespace ${name} { ${body} void 0; }`;
}

/** The statements that a namespace exports. `B` is the one member of `namespace A.B`. */
export function namespaceMembers({ body }: TS.ModuleDeclaration): TS.Node[] {
  if (!body || !ts.isModuleBlock(body)) return body ? [body] : [];
  return body.statements.filter((statement) => hasModifier(statement, Kind.ExportKeyword));
}

/** The variables that a statement declares. */
export function exportedValues(node: TS.Node): string[] {
  const isValue = ts.isVariableStatement(node) || !isTypeOnly(node);
  return isValue ? boundIdentifiers(node).map(({ text }) => text) : [];
}

function isCallable({ members }: TS.InterfaceDeclaration): boolean {
  return members.some(
    ({ kind }) => kind === Kind.CallSignature || kind === Kind.ConstructSignature,
  );
}

/** No constant is written deeper than this, and the limit keeps the recursion shallow. */
const DEEPEST_CONSTANT = 200;

/** Whether TypeScript might fold this expression into an enum member's value. */
function isFoldable(node: TS.Node, depth: number): boolean {
  const fold = (child: TS.Node): boolean =>
    depth < DEEPEST_CONSTANT && isFoldable(child, depth + 1);
  if (ts.isStringLiteralLike(node) || ts.isNumericLiteral(node)) return true;
  if (ts.isParenthesizedExpression(node)) return fold(node.expression);
  if (ts.isPrefixUnaryExpression(node)) return fold(node.operand);
  if (ts.isBinaryExpression(node)) return fold(node.right) && fold(node.left);
  if (ts.isTemplateExpression(node)) return node.templateSpans.every((s) => fold(s.expression));
  if (ts.isElementAccessExpression(node)) {
    return ts.isStringLiteralLike(node.argumentExpression) && fold(node.expression);
  }
  return dottedPath(node) !== undefined;
}

/** `as const` on plain data, which a type such as `(typeof roles)[number]` reads. */
function isConstData(node: TS.Node): boolean {
  const isData = (each: TS.Node): boolean =>
    ts.isLiteralExpression(each) ||
    ts.isArrayLiteralExpression(each) ||
    ts.isObjectLiteralExpression(each) ||
    ts.isPropertyAssignment(each) ||
    ts.isPrefixUnaryExpression(each) ||
    ts.isIdentifier(each);
  return (
    ts.isAsExpression(node) &&
    ts.isConstTypeReference(node.type) &&
    isData(node.expression) &&
    !contains(node.expression, (each) => !isData(each))
  );
}
