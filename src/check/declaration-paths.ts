// Gives the declarations that tsc has written the specifiers of `rewritePaths`:
//
//   import type { Db } from "@/db";   becomes   import type { Db } from "../db.js";
import { writeFileSync } from "node:fs";
import { decode, encode } from "@jridgewell/sourcemap-codec";
import type TS from "typescript";
import { disk } from "../project/files.js";
import { inputsOf, isDeclaration } from "../project/inputs.js";
import { Packages } from "../project/packages.js";
import { absolute, relative } from "../project/paths.js";
import type { Project } from "../project/project.js";
import { type Mirror, RunnablePaths } from "../project/runnable.js";
import { rootDirOf } from "../project/sources.js";
import { ts } from "../syntax/parsing/typescript.js";

/** On one line, what lies after `column` has moved right `by` columns. Both count from 0. */
interface Shift {
  line: number;
  column: number;
  by: number;
}

/** `written` is what tsc has just written for `project`, and `others` are checked with it. */
export function rewriteDeclarations(project: Project, others: Project[], written: string[]): void {
  const declarations = written.filter(isDeclaration);
  if (declarations.length === 0) return;
  const own = mirrorOf(project);
  const rest = others.map((other): Mirror => {
    const has = (file: string): boolean =>
      inputsOf(other).matches(file) && !inputsOf(project).matches(file);
    return { ...mirrorOf(other), has };
  });
  const paths = new RunnablePaths(own, rest, disk, new Packages());
  for (const file of declarations) {
    const source = absolute(own.rootDir, relative(own.project.outDir, file));
    const importer = source.replace(/\.d(\.[cm]?ts)$/, "$1");
    const shifts = rewrite(file, (specifier) => paths.typesPathOf(specifier, importer));
    if (shifts.length > 0 && written.includes(`${file}.map`)) shiftMap(`${file}.map`, shifts);
  }
}

/** With the folder of its declarations as `outDir`. */
function mirrorOf(project: Project): Mirror {
  const outDir = project.options.declarationDir ?? project.outDir;
  return { project: { ...project, outDir }, rootDir: rootDirOf(project) };
}

/** The shifts are in the order of the text, from its end. */
function rewrite(file: string, pathOf: (specifier: string) => string | undefined): Shift[] {
  let text = disk.read(file)?.text ?? "";
  const tree = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const shifts: Shift[] = [];
  for (const literal of specifiersIn(tree).toReversed()) {
    const path = pathOf(literal.text);
    if (path === undefined || path === literal.text) continue;
    const [start, quoted] = [literal.getStart(tree), JSON.stringify(path)];
    const { line, character } = tree.getLineAndCharacterOfPosition(start);
    shifts.push({ line, column: character, by: quoted.length - (literal.end - start) });
    text = text.slice(0, start) + quoted + text.slice(literal.end);
  }
  if (shifts.length > 0) writeFileSync(file, text);
  return shifts;
}

function specifiersIn(tree: TS.SourceFile): TS.StringLiteral[] {
  const found: TS.StringLiteral[] = [];
  const visit = (node: TS.Node): void => {
    const specifier = specifierOf(node, tree);
    if (specifier && ts.isStringLiteral(specifier)) found.push(specifier);
    ts.forEachChild(node, visit);
  };
  visit(tree);
  return found.toSorted((a, b) => a.pos - b.pos);
}

function specifierOf(node: TS.Node, tree: TS.SourceFile): TS.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isExternalModuleReference(node)) return node.expression;
  if (ts.isImportTypeNode(node)) return (node.argument as Partial<TS.LiteralTypeNode>).literal;
  // Only in a module does `declare module "x"` add to another.
  return ts.isModuleDeclaration(node) && ts.isExternalModule(tree) ? node.name : undefined;
}

function shiftMap(file: string, shifts: Shift[]): void {
  const map = JSON.parse(disk.read(file)?.text ?? "{}") as { mappings?: string };
  const lines = decode(map.mappings ?? "");
  for (const { line, column, by } of shifts) {
    for (const segment of lines[line] ?? []) if (segment[0] > column) segment[0] += by;
  }
  writeFileSync(file, JSON.stringify({ ...map, mappings: encode(lines) }));
}
