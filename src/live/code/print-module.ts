// Prints a whole file as a live program loads it. The result depends only on the file's version, so
// it can be cached, and its tree can be built again later with the same ids. With the prefix
// `__srcd_` left out of the added names:
//
//   const limit = 3;
//   export function f() { return limit; }
//
//   versions ?? link();
//   live.open();
//   let limit = 3;
//   export function f(/*srcd:key:1*/) { …the first line from shells.ts… return limit; }
//   ;live.close();
//   var __srcd, live, versions;
//   function link() { live = agent.link({ …facts… }, (s) => eval(s), import.meta); … }
import type TS from "typescript";
import type { Layout } from "../../codegen/linking/layout.js";
import { Rank } from "../../codegen/edits.js";
import { TABLE } from "../../loctable/table.js";
import type { LocationFields } from "../../runtime/location.js";
import { Kind } from "../../syntax/parsing/typescript.js";
import { AGENT, type ModuleFacts } from "../protocol.js";
import { EVALUATOR, LINK, LIVE, ScriptPrinter, VERSIONS } from "./printer.js";
import { type ParsedModule, numberAll, parseModule, readModule } from "./read.js";
import { addShells } from "./shells.js";
import { forEachChild, type CodeFunction, traitsOf } from "./tree.js";
import type { Loadable, ScriptIndex, VersionParts } from "./version.js";

type Plain = Pick<VersionParts, "home" | "format" | "code" | "details">;

export interface LiveCode {
  loadable: Loadable;
  index: ScriptIndex;
}

/** The tree of a version as it was loaded, and a printer that has the edits for its shells. */
export function readLoaded(
  { home, code, details }: Plain,
  parsed: TS.SourceFile = parseModule(code(), details().layout),
): { reading: ParsedModule; printer: ScriptPrinter; ids: number } {
  const reading = readModule(parsed, details().layout);
  const ids = numberAll(reading.module);
  const printer = new ScriptPrinter(reading, reading.module);
  addShells(printer, home.key, reading.module);
  return { reading, printer, ids };
}

export function printModule(version: Plain): LiveCode {
  const { layout, locations } = version.details();
  const { reading, printer, ids } = readLoaded(version);
  const { table, statements } = layout;
  for (const offset of reading.constants)
    printer.edits.replace(offset, offset + "const".length, "let");
  printer.hide(table.start, table.end, `${VERSIONS} ?? ${LINK}();\n`, Rank.Complete);
  // In CommonJS, what is required above the first statement loads before the user's code runs.
  const first = statements[0]?.start ?? reading.module.end;
  printer.hide(first, first, `${LIVE}.open();\n`);

  const facts: ModuleFacts = {
    ...version.home,
    ...numberingOf(reading, locations),
    ids,
  };
  const meta = version.format === "esm" ? ", import.meta" : "";
  const { text, pieces } = printer.print(
    "",
    `;${LIVE}.close();\nvar ${TABLE}, ${LIVE}, ${VERSIONS};\nfunction ${LINK}() { ` +
      `${LIVE} = ${AGENT}.link(${JSON.stringify(facts)}, ${EVALUATOR}${meta}); ` +
      `${TABLE} = ${LIVE}.table; return (${VERSIONS} = ${LIVE}.versions); }\n`,
  );
  return {
    loadable: { script: Buffer.from(text), effects: reading.effects },
    index: { pieces, texts: textsOf(reading), bare: bareImports(reading, layout) },
  };
}

function numberingOf(
  { module }: ParsedModule,
  locations: LocationFields[],
): Pick<ModuleFacts, "sites" | "writers" | "registrars"> {
  const sites: ModuleFacts["sites"] = [];
  const functions: CodeFunction[] = [];
  forEachChild(module, (child) => {
    if (child.form === "site") sites.push([child.id, locations[child.index]!]);
    else if (child.form === "function") functions.push(child);
  });
  return { sites, ...traitsOf(functions) };
}

function textsOf({ module }: ParsedModule): ScriptIndex["texts"] {
  const texts: ScriptIndex["texts"] = [[0, 0]];
  forEachChild(module, (child) => {
    texts.push([child.start - (child.form === "function" ? child.head : 0), child.end]);
  });
  return texts;
}

function bareImports({ references }: ParsedModule, { imports }: Layout): string[] {
  const used = new Set<string>();
  for (const { node, declaration } of references) {
    if (!declaration && node.parent.kind !== Kind.PropertyAccessExpression) used.add(node.text);
  }
  return imports.map(({ local }) => local).filter((local) => used.has(local));
}
