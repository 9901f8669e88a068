// Compiles a unit that needs more than its types erased: TypeScript transforms its stand-in, and
// the unit's part of the result is read back as JavaScript and printed like any other.
//
//   enum E { A }
//
//   var E;
//   (function (E) {
//       E[E["A"] = 0] = "A";
//   })(E || (E = {}));
import type TS from "typescript";
import { lineStarts } from "../../loctable/lines.js";
import { TABLE } from "../../loctable/table.js";
import { Analysis } from "../../syntax/analysis/analysis.js";
import { detach } from "../../syntax/text/strings.js";
import { contains, dottedPath, wordsIn } from "../../syntax/parsing/expressions.js";
import { parse, unwrapUnit } from "../../syntax/parsing/parse.js";
import { Scope } from "../../syntax/analysis/scope.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Mark } from "../body.js";
import { Edits, Rank } from "../edits.js";
import { noteHelper } from "./emit-helpers.js";
import type { Emission } from "../emission.js";
import type { SourceOffset } from "../print.js";
import { rewriteReferences } from "../rewriting/references.js";
import { Marker, selfNames, type StandIn, standInFor } from "./stand-in.js";
import { namespaceVariable, selfVariable } from "../surroundings.js";
import { transform } from "./transformers.js";

/** JavaScript that is ready to print. */
export interface Printable {
  edits: Edits;
  literals: TS.Node[];
  /** As in `Analysis`. */
  foreign: TS.Node[];
  /** The unit's statements, if they are at the top level of the file. */
  statements: TS.Node[];
  uses: string[];
  start: number;
  end: number;
  sourceOffset: SourceOffset;
}

interface Rename {
  text: string;
  mark?: Mark;
}

export function lower(emission: Emission): Printable {
  const { draft, settings, needs } = emission;
  const standIn = standInFor(emission);
  const { hasJsx, mentions } = draft.analysis;
  const { code, mappings, helpers } = transform(
    standIn.text,
    settings.lowering,
    hasJsx,
    mentions.length > 0,
  );
  for (const helper of helpers) {
    noteHelper(helper);
    needs.add(`helper ${helper.importName}`);
  }

  const { file } = parse(code, { scriptKind: ts.ScriptKind.JSX });
  const edits = new Edits(code);
  const renames = new Map<string, Rename>();
  const written = new Set(wordsIn(standIn.text));
  const statements = ownStatements(emission, file, edits, renames, written);
  const scope = new Scope(undefined, "module");
  const dialect = { ...settings.dialect, target: ts.ScriptTarget.ESNext, legacyDecorators: false };
  const place = { scope, context: 0, depth: 0 };
  const analysis = new Analysis(file, dialect, () => undefined, place).ofStatements(
    statements,
    file,
  );
  const sourceOffset = sourceOffsets(code, mappings, standIn);

  for (const call of analysis.calls) readMarker(emission, call, edits, renames, sourceOffset);
  for (const { node } of analysis.references) {
    const access = node.parent;
    if (node.text !== TABLE || !ts.isElementAccessExpression(access)) continue;
    edits.replaceNode(
      access,
      "",
      Mark.Site,
      Number((access.argumentExpression as TS.NumericLiteral).text),
    );
  }
  renameTemporaries(emission, statements, edits, renames, written, scope);
  // The statement's own declarations are exported after it has run, so references to them are not
  // rewritten.
  const outside = analysis.references.filter(({ node }) => !scope.names?.has(node.text));
  rewriteReferences(emission, outside, edits, new Set());
  const free = outside.filter(({ declaration }) => !declaration).map(({ node }) => node.text);
  const uses = Array.from(new Set([...free, ...foldedNames(draft.analysis)]), detach);
  return {
    edits,
    literals: analysis.literals,
    foreign: analysis.foreign,
    statements: draft.unit.shape.form === "statement" ? statements : [],
    uses,
    sourceOffset,
    ...rangeOf(emission, statements, file, edits),
  };
}

/**
 * An import that an enum reads is loaded, as under `tsc`, though its value has been folded away.
 */
function foldedNames({ enums, references }: Analysis): string[] {
  if (enums.length === 0) return [];
  return references
    .filter(({ node, declaration }) => !declaration && ts.findAncestor(node, ts.isEnumDeclaration))
    .map(({ node }) => node.text);
}

function markerOf(statement: TS.Node): string | undefined {
  const isCall = ts.isExpressionStatement(statement) && ts.isCallExpression(statement.expression);
  return isCall ? dottedPath((statement.expression as TS.CallExpression).expression) : undefined;
}

/** Removes what stood around the unit, except the temporaries that TypeScript put there. */
function ownStatements(
  { needs }: Emission,
  file: TS.SourceFile,
  edits: Edits,
  renames: Map<string, Rename>,
  written: Set<string>,
): TS.Statement[] {
  let isInside = false;
  return file.statements.filter((node) => {
    const marker = markerOf(node);
    if (marker === Marker.End) isInside = false;
    let isOwn = isInside && node.kind !== Kind.EmptyStatement;
    if (marker === Marker.Start) isInside = true;
    if (ts.isImportDeclaration(node)) {
      const from = (node.moduleSpecifier as TS.StringLiteral).text;
      for (const { name, propertyName } of (node.importClause!.namedBindings as TS.NamedImports)
        .elements) {
        const imported = (propertyName ?? name).text;
        needs.add(`jsx ${imported} ${from}`);
        renames.set(name.text, { text: jsxVariable(imported) });
      }
      isOwn = false;
    } else if (ts.isExportDeclaration(node)) {
      isOwn = (node.exportClause as TS.NamedExports).elements.length > 0;
    } else if (ts.isVariableStatement(node) && !isInside) {
      const [{ name, initializer }] = node.declarationList.declarations as unknown as [
        TS.VariableDeclaration,
      ];
      isOwn = !initializer && !written.has((name as TS.Identifier).text);
    }
    if (!isOwn) edits.replace(node.pos, node.end, "");
    return isOwn;
  });
}

export function jsxVariable(imported: string): string {
  return `_${imported}$`;
}

function rangeOf(
  { draft }: Emission,
  statements: TS.Statement[],
  file: TS.SourceFile,
  edits: Edits,
): { start: number; end: number } {
  const { shape } = draft.unit;
  if (shape.form === "statement") return { start: 0, end: file.endOfFileToken.pos };
  const node = unwrapUnit(statements.at(-1)!, file, shape)!;
  if (shape.form !== "body") return { start: edits.startOf(node), end: node.end };
  const body = (node as TS.MethodDeclaration).body!;
  if (ts.isConstructorDeclaration(node)) {
    edits.replaceNode(body.statements.find(ts.isExpressionStatement)!, "");
  }
  return { start: body.statements.pos, end: body.end - 1 };
}

function readMarker(
  emission: Emission,
  call: TS.CallExpression | TS.NewExpression,
  edits: Edits,
  renames: Map<string, Rename>,
  sourceOffset: SourceOffset,
): void {
  const callee = dottedPath(call.expression) ?? "";
  const values = (call.arguments ?? []) as readonly TS.LiteralExpression[];
  if (callee === Marker.Unit || callee === Marker.Body) {
    const child = Number(values[0]!.text);
    const isWhole = callee === Marker.Unit && !ts.isPropertyDeclaration(call.parent);
    edits.replaceNode(isWhole ? call.parent.parent.parent : call.parent, "", Mark.Child, child);
    selfNames(emission.draft.holes[child]!.scope).forEach((name, index) => {
      const alias = values[index + 1]!.text;
      if (alias !== name) renames.set(alias, { text: selfVariable(name) });
    });
  } else if (callee === Marker.Namespace) {
    let around: TS.Node = call;
    const aliases = values.map(({ text }) => {
      around = ts.findAncestor(around.parent, ts.isFunctionExpression)!;
      const parameter = (around as TS.FunctionExpression).parameters[0]!.name as TS.Identifier;
      return `${namespaceVariable(text)} = ${parameter.text}`;
    });
    edits.replaceNode(call, `const ${aliases.join(", ")}`);
  } else if (renames.get(callee)?.text === jsxVariable("jsxDEV") && values[4]) {
    // TypeScript wrote the element's position here. It belongs in the table.
    const site = emission.sites.push(Math.max(sourceOffset(edits.startOf(call)), 0)) - 1;
    const { end } = values[4];
    edits.replaceNode(values[4], "{ fileName: ", Mark.Site, site);
    edits.add(end, end, Rank.Complete, ".file, lineNumber: ", Mark.Site, site);
    edits.add(end, end, Rank.Complete, ".line, columnNumber: ", Mark.Site, site);
    edits.insert(end, Rank.Complete, ".column }");
  }
}

/**
 * TypeScript picks names that are free in the text that it sees, which is not the whole file.
 * A `$` keeps them clear of the user's, and an ordinal clear of another top-level statement's.
 */
function renameTemporaries(
  { draft, needs }: Emission,
  statements: TS.Statement[],
  edits: Edits,
  renames: Map<string, Rename>,
  written: Set<string>,
  top: Scope,
): void {
  const uses: TS.Identifier[] = [];
  const collect = (node: TS.Node): boolean => {
    if (ts.isIdentifier(node) && !written.has(node.text)) uses.push(node);
    return false;
  };
  for (const statement of statements) contains(statement, collect);
  for (const { text, parent } of uses) {
    const isTemporary = parent?.kind === Kind.VariableDeclaration && /^_|_\d+$/.test(text);
    if (!isTemporary || renames.has(text)) continue;
    const isShared = draft.unit.shape.form === "statement" && top.names?.has(text);
    if (isShared) needs.add("ordinal");
    renames.set(text, { text: `${text}$`, mark: isShared ? Mark.Ordinal : undefined });
  }
  for (const node of uses) {
    const rename = renames.get(node.text);
    if (rename) edits.replaceNode(node, rename.text, rename.mark);
  }
}

/** Follows TypeScript's map from its output back to the unit's own text. */
function sourceOffsets(code: string, mappings: number[], standIn: StandIn): SourceOffset {
  const generated = lineStarts(code);
  const source = lineStarts(standIn.text);
  const offsets = new Map<number, number>();
  for (let i = 0; i < mappings.length; i += 4) {
    offsets.set(
      generated[mappings[i]!]! + mappings[i + 1]!,
      source[mappings[i + 2]!]! + mappings[i + 3]!,
    );
  }
  return (position) => {
    const offset = offsets.get(position);
    return offset === undefined ? -1 : standIn.sourceOffset(offset);
  };
}
