import { EdgeWriter, encodeEdges } from "../loctable/functions.js";
import { Cursor, type Extent } from "../loctable/lines.js";
import { encodeMappings, MappingWriter } from "../loctable/mappings.js";
import type { Site } from "../loctable/table.js";
import { PACKAGE } from "../syntax/declare.js";
import { firstName } from "../syntax/expressions.js";
import type { Link, TopLevel } from "../syntax/top-level.js";
import { GAP, type Unit } from "../syntax/unit.js";
import type { Need } from "./body.js";
import { keptComments } from "./comments.js";
import { CommonJsPrinter } from "./commonjs-printer.js";
import { EsmPrinter } from "./esm-printer.js";
import { extentOf } from "./extent.js";
import { adopt, link, type Linked, linkGap, TOP_LEVEL } from "./link.js";
import type { IsUsed, ModuleNames, ModulePrinter } from "./module-printer.js";
import type { Settings } from "./settings.js";
import { printHelpers } from "./emit-helpers.js";

export interface LinkedModule {
  code: string;
  mappings: string;
  functions: string;
  sites: Site[];
  /** The format in which the code loads its table, if it has one. */
  table: "esm" | "cjs" | undefined;
  needsStack: boolean;
}

interface Statement extends Extent {
  top: TopLevel;
  linked: Linked;
  /** What is kept of the comments before it, each after a line break. */
  comments: string;
}

export function linkModule(
  root: Unit,
  names: ModuleNames,
  settings: Settings,
  tableSpecifier: string,
): LinkedModule {
  const { statements, sites, functions, needs, lastComments } = linkStatements(root);
  const needsStack = needs.has("stack");
  const hasTable = needsStack || sites.length > 0;
  // A script that reached `srcd` by `require` gets its table the same way.
  const isEsm =
    !settings.commonjs && (names.isModule || [...needs].some((need) => need.startsWith("jsx ")));
  const isUsed = usedImports(names, needs, settings);
  const printer = new (isEsm ? EsmPrinter : CommonJsPrinter)(names, isUsed, settings);

  const firstPlain = statements.findIndex(({ top }) => top.role !== "directive");
  const directives = statements.splice(0, firstPlain < 0 ? statements.length : firstPlain);
  const assignment = statements.findIndex(({ top }) => top.role === "export=");
  if (assignment >= 0) statements.push(...statements.splice(assignment, 1));
  const lines = statements.map(({ top }) => ({
    before: top.links.map((each) => (isIntrinsic(each) ? "" : printer.link(each))).join(""),
    after: printer.after(top),
  }));

  let head = keptComments(root.children[0]!.chunks[0]!, !settings.dialect.lowersJsx)
    .map((comment) => `${comment}\n`)
    .join("");
  const isStrict = !isEsm && (settings.isStrict || names.isModule);
  if (isStrict && !directives.some(({ linked }) => /^.use strict.;$/.test(linked.code))) {
    head += '"use strict";\n';
  }
  for (const { linked } of directives) head += `${linked.code}\n`;
  if (hasTable) head += printer.table(tableSpecifier);
  head += printNeeds(needs, printer, settings) + printer.prologue();

  const parts = [head];
  const cursor = new Cursor().pass(head);
  const writer = new MappingWriter();
  const write = (text: string): void => {
    if (text === "") return;
    parts.push(text);
    cursor.pass(text);
  };
  statements.forEach(({ linked, comments, line, column }, index) => {
    const { before, after } = lines[index]!;
    if (comments) write(`${comments.slice(1)}\n`);
    if (before) writer.add(cursor.line, 0, line, column);
    write(before);
    if (linked.code !== "") {
      if (linked.mappings) writer.append(linked.mappings, cursor.line, 0, line);
      parts.push(linked.code, "\n");
      cursor.line += linked.extent.line + 1;
    }
    write(after);
  });
  if (lastComments) parts.push(`${lastComments.slice(1)}\n`);
  parts.push(printer.epilogue());
  const table = !hasTable ? undefined : isEsm ? "esm" : "cjs";
  return {
    code: parts.join(""),
    mappings: encodeMappings(writer.finish()),
    functions,
    sites,
    table,
    needsStack,
  };
}

function linkStatements(root: Unit): {
  statements: Statement[];
  sites: Site[];
  functions: string;
  needs: Set<Need>;
  lastComments: string;
} {
  const statements: Statement[] = [];
  const sites: Site[] = [];
  const needs = new Set<Need>();
  const edges = new EdgeWriter();
  const cursor = new Cursor();
  let comments = "";
  let ordinal = 0;
  root.children.forEach((unit, index) => {
    if (unit.shape === GAP) {
      comments = index === 0 ? "" : linkGap(unit).code;
    } else {
      const { line, column } = cursor;
      const linked = link(unit, column, sites.length, ordinal, TOP_LEVEL);
      statements.push({ top: unit.facts!.topLevel!, linked, comments, line, column });
      adopt(linked, line, sites, edges);
      for (const need of linked.needs) {
        if (need === "ordinal") ordinal++;
        else needs.add(need);
      }
    }
    cursor.skip(extentOf(unit));
  });
  return {
    statements,
    sites,
    functions: encodeEdges(edges.finish()),
    needs,
    lastComments: comments,
  };
}

function isIntrinsic(link: Link): boolean {
  return "from" in link && link.from?.specifier === PACKAGE;
}

function usedImports(names: ModuleNames, needs: Set<Need>, { keepsImports }: Settings): IsUsed {
  const aliases = names.statements.flatMap(({ links }) =>
    links.filter((each) => each.kind === "alias"),
  );
  const isUsed = (local: string, depth: number): boolean =>
    !names.binding(local)?.typeOnly &&
    (keepsImports ||
      needs.has(`import ${local}`) ||
      names.exportsOf(local).length > 0 ||
      (depth < aliases.length &&
        aliases.some(
          (alias) => firstName(alias.path) === local && isUsed(alias.local, depth + 1),
        )));
  return (local) => isUsed(local, 0);
}

function printNeeds(needs: Set<Need>, printer: ModulePrinter, { emitsHelpers }: Settings): string {
  const helpers = [...printer.helpers];
  const jsx: string[] = [];
  for (const need of needs) {
    if (need.startsWith("helper ")) helpers.push(need.slice("helper ".length));
    if (!need.startsWith("jsx ")) continue;
    const [, imported, ...from] = need.split(" ");
    jsx.push(printer.jsxImport(imported!, from.join(" ")));
  }
  return (emitsHelpers ? printHelpers(helpers) : "") + jsx.sort().join("");
}
