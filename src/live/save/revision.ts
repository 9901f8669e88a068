import type { Imported } from "../../codegen/module-printer.js";
import { changeBetween, growth } from "../../syntax/change.js";
import type { Ledger, LiveFile } from "../code/live-file.js";
import { readLoaded } from "../code/print-module.js";
import { type ModuleReading, readFunction, readModule } from "../code/read.js";
import { PatchScripts } from "../code/script.js";
import { forEachChild, type FunctionUnit, outwardFrom, unitAt } from "../code/tree.js";
import type { Version } from "../code/version.js";
import { Comparison } from "./compare.js";
import { compareStatements, type Declaration } from "./compare-module.js";

/** A new version of a file, compared with the one that the program has. */
export type Revision = Move | BodyRevision | ModuleRevision;

interface Revised {
  file: LiveFile;
  version: Version;
}

/** The code is the same. */
export interface Move extends Revised {
  extent: "none";
}

/** One function was read, and nothing outside it need know. */
export interface BodyRevision extends Revised {
  extent: "body";
  comparison: Comparison;
  old: FunctionUnit;
  unit: FunctionUnit;
}

export interface ModuleRevision extends Revised {
  extent: "module";
  comparison: Comparison;
  reading: ModuleReading;
  declared: Declaration[];
  /** The imports that the program must be given a variable for. */
  binds: Imported[];
  /** The ledger's, as they will be. */
  added: Set<string>;
  gone: Set<string>;
}

/** Builds a loaded file's tree, if that has not been done. */
export function ledgerOf(file: LiveFile): Ledger {
  if (file.ledger) return file.ledger;
  const { loaded } = file;
  const { reading, ids } = readLoaded(loaded);
  const { module } = reading;
  const { layout, locations } = loaded.details();
  const sites = new Map<number, string>();
  forEachChild(module, (child) => {
    if (child.form === "site") sites.set(child.id, JSON.stringify(locations[child.index]));
  });
  file.script.attach(loaded.code(), module);
  const assignable = module.statements.filter(({ isInert, isMutable }) => isInert && !isMutable);
  return (file.ledger = {
    module,
    ids,
    assignable: new Set(assignable.flatMap(({ variables }) => variables)),
    added: new Set(),
    gone: new Set(),
    privates: new Map(),
    bound: new Map(layout.imports.map((imported) => [imported.local, { imported, epoch: 0 }])),
    helpers: new Set(Object.keys(layout.helpers)),
    sites,
    patches: new PatchScripts(),
  });
}

/** Reads as little as it can. Nothing means that the whole module must be read. */
export function reviseBody(file: LiveFile, version: Version): Move | BodyRevision | undefined {
  const ledger = ledgerOf(file);
  const code = version.code();
  if (code === file.version.code()) return { extent: "none", file, version };
  const change = changeBetween(file.version.code(), code);
  for (const old of outwardFrom(unitAt(ledger.module, change.start))) {
    if (old.form !== "function" || old.start >= change.start || old.end < change.end) continue;
    const end = old.end + growth(change);
    const endsThere = code[end - 1] === "}" || /[;,)\]}]/.test(code[end]!);
    const found = endsThere && !old.place.runsOnce && readFunction(code, old, end);
    if (!found) continue;
    const { unit, reading } = found;
    const comparison = new Comparison(file.version, version, reading, () => ledger.ids++);
    const assignsConstant = reading.writes.some(
      ({ path, isRebinding }) => isRebinding && isConstant(ledger, path[0]!),
    );
    const usesGone =
      ledger.gone.size > 0 && comparison.freeIn(unit).some((name) => ledger.gone.has(name));
    if (assignsConstant || usesGone || comparison.function(old, unit, false)) return undefined;
    return { extent: "body", file, version, comparison, old, unit };
  }
  return undefined;
}

function isConstant({ module, bound }: Ledger, name: string): boolean {
  return (
    bound.has(name) ||
    module.statements.some((each) => !each.isMutable && each.variables.includes(name))
  );
}

/** @throws {Refusal} */
export function reviseModule(file: LiveFile, version: Version): ModuleRevision {
  const ledger = ledgerOf(file);
  const reading = readModule(version.code(), version.details().layout);
  const comparison = new Comparison(file.version, version, reading, () => ledger.ids++);
  const declared = compareStatements(comparison, ledger.module, reading.module);
  const added = new Set(ledger.added);
  for (const { statement } of declared) {
    for (const name of statement.variables) if (!ledger.assignable.has(name)) added.add(name);
  }
  const gone = new Set([...ledger.gone, ...namesIn(file.version)]);
  for (const name of namesIn(version)) gone.delete(name);
  return { extent: "module", file, version, comparison, reading, declared, binds: [], added, gone };
}

function namesIn({ details }: Version): string[] {
  const { statements, imports } = details().layout;
  return [...statements.flatMap(({ declares }) => declares), ...imports.map(({ local }) => local)];
}
