// The *frame* is what the linker writes around a file's statements. It depends only on what the
// module declares and what its bodies need, so most edits reuse the last frame. In CommonJS:
//
//   let b = 1; export { b };
//
//   Object.defineProperty(exports, "__esModule", { value: true });   the frame's head
//   exports.b = void 0;                                              the frame's head
//   let b = 1;                                                       a body
//   exports.b = b;                                                   its row's `after`
import { Cursor } from "../../loctable/lines.js";
import { PACKAGE } from "../../syntax/analysis/declare.js";
import { firstName } from "../../syntax/parsing/expressions.js";
import { hash } from "../../syntax/text/hash.js";
import { compact } from "../../syntax/text/strings.js";
import type { Link } from "../../syntax/analysis/top-level.js";
import type { Need } from "../body.js";
import { CommonJsPrinter } from "./commonjs-printer.js";
import { printHelpers } from "../lowering/emit-helpers.js";
import { EsmPrinter } from "./esm-printer.js";
import type { IsUsed, ModuleNames, ModulePrinter, Wiring } from "./module-printer.js";
import type { Settings } from "../settings.js";

/** Whole lines of output. */
export interface Lines {
  text: string;
  count: number;
  digest: bigint;
}

export function linesOf(text: string): Lines | undefined {
  return text === ""
    ? undefined
    : { text: compact(text), count: new Cursor().pass(text).line, digest: hash(text) };
}

export interface ModuleFrame {
  isEsm: boolean;
  /** Whether `"use strict"` must come first. */
  isStrict: boolean;
  /** How many statements at the start are directives, which stay above all that the linker adds. */
  directives: number;
  head: Lines | undefined;
  /** How much of `head` loads the table. */
  tableLength: number;
  /** The helpers that `head` declares for the code to call. */
  helpers: string[];
  wiring: Wiring;
  /** The other statements, in the order in which they are written. */
  rows: { statement: number; before: Lines | undefined; after: Lines | undefined }[];
  tail: Lines | undefined;
}

const lastFrames = new WeakMap<ModuleNames, { key: string; frame: ModuleFrame }>();

/** `table` is the specifier of the file's table, if it has one. */
export function frameFor(
  names: ModuleNames,
  needs: Set<Need>,
  settings: Settings,
  table: string | undefined,
): ModuleFrame {
  const key = [table, ...needs].join("\0");
  const last = lastFrames.get(names);
  if (last?.key === key) return last.frame;
  const frame = printFrame(names, needs, settings, table);
  lastFrames.set(names, { key, frame });
  return frame;
}

function printFrame(
  names: ModuleNames,
  needs: Set<Need>,
  settings: Settings,
  table: string | undefined,
): ModuleFrame {
  const { statements, isModule } = names;
  // A script that reached `srcd` by `require` gets its table the same way.
  const isEsm =
    !settings.commonjs && (isModule || [...needs].some((need) => need.startsWith("jsx ")));
  const printer = new (isEsm ? EsmPrinter : CommonJsPrinter)(
    names,
    usedImports(names, needs, settings),
    settings,
  );

  let directives = 0;
  while (statements[directives]?.role === "directive") directives++;
  const order = statements.map((_, index) => index).slice(directives);
  const isHoisted = (index: number): number => Number(statements[index]!.role === "hoisted");
  if (order.some(isHoisted)) order.sort((a, b) => isHoisted(b) - isHoisted(a));
  const assignment = order.findIndex((index) => statements[index]!.role === "export=");
  if (assignment >= 0) order.push(...order.splice(assignment, 1));
  const rows = order.map((statement) => {
    const top = statements[statement]!;
    const { loads } = printer.wiring;
    const known = loads.length;
    let before = "";
    for (const link of top.links) if (!isIntrinsic(link)) before += printer.link(link);
    for (let index = known; index < loads.length; index++) loads[index]!.statement = statement;
    return { statement, before: linesOf(before), after: linesOf(printer.after(top)) };
  });
  const loadsTable = table === undefined ? "" : printer.table(table);
  const helpers = settings.emitsHelpers ? helpersAmong(needs, printer) : [];
  const head =
    loadsTable + printHelpers(helpers) + printJsxImports(needs, printer) + printer.prologue();
  // What the head loads comes first.
  printer.wiring.loads.sort((a, b) => Number(b.statement < 0) - Number(a.statement < 0));
  const isStrict = !isEsm && (settings.isStrict || isModule);
  return {
    isEsm,
    isStrict,
    directives,
    head: linesOf(head),
    tableLength: loadsTable.length,
    helpers,
    wiring: printer.wiring,
    rows,
    tail: linesOf(printer.epilogue()),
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
      // A value of the same name may be declared beside an imported type.
      (names.exportsOf(local).length > 0 && !!names.binding(local)?.imported) ||
      (depth < aliases.length &&
        aliases.some(
          (alias) => firstName(alias.path) === local && isUsed(alias.local, depth + 1),
        )));
  return (local) => isUsed(local, 0);
}

function helpersAmong(needs: Set<Need>, printer: ModulePrinter): string[] {
  const needed = [...needs].filter((need) => need.startsWith("helper "));
  return [...printer.helpers, ...needed.map((need) => need.slice("helper ".length))];
}

function printJsxImports(needs: Set<Need>, printer: ModulePrinter): string {
  const jsx: string[] = [];
  for (const need of needs) {
    if (!need.startsWith("jsx ")) continue;
    const [, imported, ...from] = need.split(" ");
    jsx.push(printer.jsxImport(imported!, from.join(" ")));
  }
  return jsx.sort().join("");
}
