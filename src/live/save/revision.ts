// Compares a file's new version with the running one, parsing one function where that is enough.
import type TS from "typescript";
import type { PrintedImport } from "../../codegen/linking/module-printer.js";
import { changeBetween, growth } from "../../syntax/text/change.js";
import type { PatchState, LiveFile } from "../code/live-file.js";
import { readLoaded } from "../code/print-module.js";
import { parseModule, type ParsedModule, readFunction, readModule } from "../code/read.js";
import { PatchScripts } from "../code/script.js";
import { forEachChild, type CodeFunction, outwardFrom, unitAt } from "../code/tree.js";
import type { Version } from "../code/version.js";
import { Comparison } from "./compare.js";
import { compareStatements, type ChangedDeclaration } from "./compare-module.js";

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

/** Only one function was parsed, and the change affects nothing outside it. */
export interface BodyRevision extends Revised {
  extent: "body";
  comparison: Comparison;
  old: CodeFunction;
  unit: CodeFunction;
}

export interface ModuleRevision extends Revised {
  extent: "module";
  comparison: Comparison;
  reading: ParsedModule;
  declared: ChangedDeclaration[];
  /** The imports that the program must be given a variable for. */
  binds: PrintedImport[];
  /** The patch state's `added` and `gone`, as they will be after the patch. */
  added: Set<string>;
  gone: Set<string>;
}

/** Builds a loaded file's tree, if that has not been done. `parsed` is of its loaded code. */
export function patchStateOf(file: LiveFile, parsed?: TS.SourceFile): PatchState {
  if (file.patchState) return file.patchState;
  const { loaded } = file;
  const { reading, ids } = readLoaded(loaded, parsed);
  const { module } = reading;
  const { layout, locations } = loaded.details();
  const sites = new Map<number, string>();
  forEachChild(module, (child) => {
    if (child.form === "site") sites.set(child.id, JSON.stringify(locations[child.index]));
  });
  file.script.attach(loaded.code(), module);
  const assignable = module.statements.filter(({ isInert, isMutable }) => isInert && !isMutable);
  return (file.patchState = {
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

/**
 * Parses at most the function around the change. Undefined means that the whole module must be
 * parsed.
 */
export function reviseBody(file: LiveFile, version: Version): Move | BodyRevision | undefined {
  const patchState = patchStateOf(file);
  const code = version.code();
  if (code === file.version.code()) return { extent: "none", file, version };
  const change = changeBetween(file.version.code(), code);
  for (const old of outwardFrom(unitAt(patchState.module, change.start))) {
    if (old.form !== "function" || old.start >= change.start || old.end < change.end) continue;
    const end = old.end + growth(change);
    const endsThere = code[end - 1] === "}" || /[;,)\]}]/.test(code[end]!);
    const found = endsThere && !old.place.runsOnce && readFunction(code, old, end);
    if (!found) continue;
    const { unit, reading } = found;
    const comparison = new Comparison(file.version, version, reading, () => patchState.ids++);
    const assignsConstant = reading.writes.some(
      ({ path, isRebinding }) => isRebinding && isConstant(patchState, path[0]!),
    );
    const usesGone =
      patchState.gone.size > 0 && comparison.freeIn(unit).some((name) => patchState.gone.has(name));
    if (assignsConstant || usesGone || comparison.function(old, unit, false)) return undefined;
    return { extent: "body", file, version, comparison, old, unit };
  }
  return undefined;
}

function isConstant({ module, bound }: PatchState, name: string): boolean {
  return (
    bound.has(name) ||
    module.statements.some((each) => !each.isMutable && each.variables.includes(name))
  );
}

/** @throws {RestartNeeded} */
export function reviseModule(file: LiveFile, version: Version): ModuleRevision {
  const { layout } = version.details();
  const parsed = parseModule(version.code(), layout);
  const patchState = patchStateOf(file, version === file.loaded ? parsed : undefined);
  const reading = readModule(parsed, layout);
  const comparison = new Comparison(file.version, version, reading, () => patchState.ids++);
  const declared = compareStatements(comparison, patchState.module, reading.module);
  const added = new Set(patchState.added);
  for (const { statement } of declared) {
    for (const name of statement.variables) if (!patchState.assignable.has(name)) added.add(name);
  }
  const gone = new Set([...patchState.gone, ...namesIn(file.version)]);
  for (const name of namesIn(version)) gone.delete(name);
  return { extent: "module", file, version, comparison, reading, declared, binds: [], added, gone };
}

function namesIn({ details }: Version): string[] {
  const { statements, imports } = details().layout;
  return [...statements.flatMap(({ declares }) => declares), ...imports.map(({ local }) => local)];
}
