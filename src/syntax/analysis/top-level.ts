import type TS from "typescript";
import {
  declaresType,
  type Dialect,
  hasModifier,
  isAmbientConstEnum,
  isSecondParse,
  isTypeOnly,
  isUsing,
} from "../parsing/dialect.js";
import { isLexical } from "./declare.js";
import { type Scope, type Signatures, signaturesOf } from "./scope.js";
import { detach } from "../text/strings.js";
import { exportedValues, namespaceMembers, summarize } from "./summary.js";
import { Kind, ts } from "../parsing/typescript.js";

/** The local name of a default export that has none, as `tsc` spells it. */
export const DEFAULT_NAME: string = "default_1";

/** `name` is the other side's name for `local`: `default`, `*` for a whole module, or any other. */
export interface Alias {
  local: string;
  name: string;
  typeOnly: boolean;
}

export interface From {
  specifier: string;
  /** `with { type: "json" }` as written, or `""`. */
  attributes: string;
}

/**
 * An import or export declaration. These are data that the linker prints, and no part of a body,
 * because what is left of one depends on the rest of the file.
 */
export type Link =
  | { kind: "effect"; from: From }
  | { kind: "import"; from: From; names: Alias[]; typeOnly: boolean; deferred: boolean }
  | { kind: "require"; from: From; local: string; typeOnly: boolean }
  | { kind: "alias"; local: string; path: string; typeOnly: boolean }
  | { kind: "export"; from: From | undefined; names: Alias[] }
  | { kind: "star"; from: From; name: string | undefined };

export type StatementKind = "function" | "class" | "enum" | "variables" | "other";

const KINDS: Partial<Record<TS.SyntaxKind, StatementKind>> = {
  [Kind.FunctionDeclaration]: "function",
  [Kind.ClassDeclaration]: "class",
  [Kind.EnumDeclaration]: "enum",
  [Kind.VariableStatement]: "variables",
};

/** What a top-level unit adds to its module. */
export interface TopLevel {
  kind: StatementKind;
  scope: Scope;
  links: Link[];
  /** From `export` modifiers and `export default`. */
  exports: Alias[];
  /** Names declared with no value. */
  types: string[];
  /** The values that it declares with `declare`, and so does not define. */
  ambient: string[];
  /** The dotted path of each `const enum` in a `declare namespace` or `declare global`. */
  unreachable: string[];
  /** Those of its names that nothing may declare again: `let`, `const`, `using` and `class`. */
  lexical: string[];
  /** The values that each namespace exports, by its dotted name. */
  namespaces: [path: string, members: string[]][];
  /** The signatures of a default export that has no name. */
  defaultSignatures: Signatures | undefined;
  /** The variable in `export default name`. */
  defaultSource: string | undefined;
  hasModuleSyntax: boolean;
  /**
   * Whether TypeScript parsed it twice, for an `await` that could be a name: see
   * top-level-await.ts.
   */
  isParsedTwice: boolean;
  /** `hoisted` is an ambient `const enum`, which may be used above its declaration. */
  role: "directive" | "hoisted" | "export=" | "using" | undefined;
  /** Caches `declarationsKey`. */
  key: string | undefined;
}

export function topLevelOf(
  statements: readonly TS.Node[],
  scope: Scope,
  dialect: Dialect,
  file: TS.SourceFile,
): TopLevel {
  const top: TopLevel = {
    kind: (statements.length === 1 && KINDS[statements[0]!.kind]) || "other",
    scope,
    key: undefined,
    defaultSignatures: undefined,
    links: [],
    exports: [],
    types: [],
    ambient: [],
    unreachable: [],
    lexical: [],
    namespaces: [],
    defaultSource: undefined,
    hasModuleSyntax: false,
    isParsedTwice: statements.some(isSecondParse),
    role: roleOf(statements[0]!),
  };
  for (const node of statements) {
    const link = isLink(node) ? linkOf(node) : undefined;
    const isExported = hasModifier(node, Kind.ExportKeyword);
    const { name: identifier } = node as TS.DeclarationStatement;
    const own = identifier && detach(identifier.text);
    const typeOnly = isTypeOnly(node);
    const declared = own === undefined ? exportedValues(node).map(detach) : [own];
    summarize(node, scope, dialect, file);
    if (link) top.links.push(link);
    if (declaresType(node)) top.types.push(...declared);
    else if (typeOnly) top.ambient.push(...declared);
    else if (isLexical(node)) top.lexical.push(...declared);
    if (ts.isModuleDeclaration(node)) collectNamespaces(node, "", top.namespaces);
    if (typeOnly) top.unreachable.push(...constEnumsIn(node).map(detach));

    if (ts.isExportAssignment(node)) {
      if (ts.isIdentifier(node.expression)) top.defaultSource = detach(node.expression.text);
      top.defaultSignatures = signaturesOf(node.expression);
    } else if (hasModifier(node, Kind.DefaultKeyword)) {
      top.exports.push({ local: own ?? DEFAULT_NAME, name: "default", typeOnly });
      if (own === undefined) top.defaultSignatures = signaturesOf(node);
      if (own === undefined && ts.isClassDeclaration(node)) {
        scope.summarize(DEFAULT_NAME, `class ${DEFAULT_NAME} {}`);
      }
      if (own === undefined && ts.isFunctionDeclaration(node) && !typeOnly) {
        scope.declare(DEFAULT_NAME, "function", top.defaultSignatures);
      }
    } else if (isExported && link) {
      const names = [{ local: own!, name: own!, typeOnly: false }];
      top.links.push({ kind: "export", from: undefined, names });
    } else if (isExported) {
      for (const name of declared) top.exports.push({ local: name, name, typeOnly });
    }
    top.hasModuleSyntax ||=
      isExported ||
      ts.isExportAssignment(node) ||
      ts.isExportDeclaration(node) ||
      !!(link && "from" in link);
    if (ts.isExportAssignment(node) && !node.isExportEquals) {
      top.exports.push({ local: "", name: "default", typeOnly: false });
    }
  }
  return top;
}

/** Equal for two statements only if they add the same to their module. */
export function declarationsKey(top: TopLevel): string {
  if (top.key !== undefined) return top.key;
  const { names = [], summaries = [] } = top.scope;
  const declared = [...names].map(([name, each]) => [
    name,
    each.kind,
    each.intrinsic,
    [...(each.signatures ?? [])],
  ]);
  const plain = {
    ...top,
    scope: [declared, [...summaries]],
    defaultSignatures: [...(top.defaultSignatures ?? [])],
  };
  return (top.key = JSON.stringify(plain));
}

function roleOf(node: TS.Node): TopLevel["role"] {
  if (ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression)) return "directive";
  if (ts.isExportAssignment(node) && node.isExportEquals) return "export=";
  if (isAmbientConstEnum(node)) return "hoisted";
  return isUsingStatement(node) ? "using" : undefined;
}

export function isUsingStatement(node: TS.Node): boolean {
  return ts.isVariableStatement(node) && isUsing(node.declarationList);
}

function collectNamespaces(
  node: TS.ModuleDeclaration,
  prefix: string,
  into: TopLevel["namespaces"],
): void {
  const path = prefix + node.name.text;
  into.push([detach(path), namespaceMembers(node).flatMap(exportedValues).map(detach)]);
  const { body } = node;
  for (const inner of body && ts.isModuleBlock(body) ? body.statements : [body]) {
    if (inner && ts.isModuleDeclaration(inner)) collectNamespaces(inner, `${path}.`, into);
  }
}

function constEnumsIn(node: TS.Node): string[] {
  if (ts.isEnumDeclaration(node))
    return hasModifier(node, Kind.ConstKeyword) ? [node.name.text] : [];
  if (!ts.isModuleDeclaration(node) || !ts.isIdentifier(node.name) || !node.body) return [];
  const { name, body, flags } = node;
  const paths = (ts.isModuleBlock(body) ? body.statements : [body]).flatMap(constEnumsIn);
  return flags & ts.NodeFlags.GlobalAugmentation
    ? paths
    : paths.map((path) => `${name.text}.${path}`);
}

export function isLink({ kind }: TS.Node): boolean {
  return (
    kind === Kind.ImportDeclaration ||
    kind === Kind.ImportEqualsDeclaration ||
    kind === Kind.ExportDeclaration
  );
}

function linkOf(node: TS.Node): Link | undefined {
  if (ts.isImportDeclaration(node)) return importLink(node);
  if (ts.isExportDeclaration(node)) return exportLink(node);
  if (!ts.isImportEqualsDeclaration(node)) return undefined;
  const { moduleReference: target, isTypeOnly: typeOnly } = node;
  const local = textOf(node.name);
  return ts.isExternalModuleReference(target)
    ? { kind: "require", from: fromOf(target.expression), local, typeOnly }
    : { kind: "alias", local, path: detach(entityPath(target)), typeOnly };
}

function textOf({ text }: { text: string }): string {
  return detach(text);
}

function entityPath(name: TS.EntityName): string {
  return ts.isIdentifier(name) ? name.text : `${entityPath(name.left)}.${name.right.text}`;
}

function fromOf(specifier: TS.Expression, attributes?: TS.ImportAttributes): From {
  const pairs = attributes?.elements.map(
    ({ name, value }) =>
      `${JSON.stringify(name.text)}: ${JSON.stringify((value as TS.StringLiteral).text)}`,
  );
  return {
    specifier: detach((specifier as TS.StringLiteral).text ?? ""),
    attributes: pairs ? ` ${ts.tokenToString(attributes!.token)} { ${pairs.join(", ")} }` : "",
  };
}

function importLink({ importClause, moduleSpecifier, attributes }: TS.ImportDeclaration): Link {
  const from = fromOf(moduleSpecifier, attributes);
  if (!importClause) return { kind: "effect", from };
  const { name, namedBindings, phaseModifier } = importClause;
  const typeOnly = phaseModifier === Kind.TypeKeyword;
  const names: Alias[] = name ? [{ local: textOf(name), name: "default", typeOnly }] : [];
  if (namedBindings && ts.isNamespaceImport(namedBindings)) {
    names.push({ local: textOf(namedBindings.name), name: "*", typeOnly });
  } else {
    for (const element of namedBindings?.elements ?? []) {
      names.push({
        local: textOf(element.name),
        name: textOf(element.propertyName ?? element.name),
        typeOnly: typeOnly || element.isTypeOnly,
      });
    }
  }
  return { kind: "import", from, names, typeOnly, deferred: phaseModifier === Kind.DeferKeyword };
}

function exportLink(node: TS.ExportDeclaration): Link | undefined {
  const { exportClause, moduleSpecifier, attributes } = node;
  const from = moduleSpecifier && fromOf(moduleSpecifier, attributes);
  if (!exportClause || ts.isNamespaceExport(exportClause)) {
    return node.isTypeOnly
      ? undefined
      : { kind: "star", from: from!, name: exportClause && textOf(exportClause.name) };
  }
  const names = exportClause.elements.map((element) => ({
    local: textOf(element.propertyName ?? element.name),
    name: textOf(element.name),
    typeOnly: node.isTypeOnly || element.isTypeOnly,
  }));
  return node.isTypeOnly && names.length === 0 ? undefined : { kind: "export", from, names };
}
