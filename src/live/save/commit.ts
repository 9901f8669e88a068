// Applies a revision to a file's patch state, and prints the patch that brings the program up to
// date. When a class with id 3 loses `a()` and gains `b()`, the steps are, in short:
//
//   live.classScopes[3].remove(false, "a", "method");
//   live.classScopes[3].add(false, { __proto__: …, b() { … } });
//   live.classScopes[3].order(false, ["b"]); live.classScopes[3].order(true, []);
import { LIVE } from "../code/printer.js";
import type { PatchState, LiveFile } from "../code/live-file.js";
import { type Debugging, PatchPrinter, classScopeOf } from "../code/print-patch.js";
import {
  type CodeClass,
  forEachChild,
  type CodeFunction,
  replaceFunction,
  traitsOf,
  type CodeUnit,
} from "../code/tree.js";
import type { FilePatch, Numbering, PatchStep } from "../protocol.js";
import { isMethod, type MemberChanges } from "./compare-class.js";
import { isReshaped } from "./declarations.js";
import { exportsScript } from "./exports.js";
import type { ModuleRevision, Revision } from "./revision.js";

const quote = JSON.stringify;

/** `epoch` is the number of the latest proxy module. */
export function commit(
  revision: Revision,
  epoch: number,
  debugging: Debugging,
): Omit<FilePatch, "newCode"> {
  const { file, version } = revision;
  const patchState = file.patchState!;
  file.isPristine = false;
  if (revision.extent === "none") {
    file.version = version;
    return { key: file.key, functions: [], steps: [], ...numbering(file, []) };
  }
  const { comparison } = revision;
  const root = revision.extent === "body" ? revision.unit : revision.reading.module;
  if (revision.extent === "body") replaceFunction(revision.old, revision.unit);
  else record(patchState, revision, epoch);
  const exports =
    revision.extent === "module" && version.format === "cjs" ? exportsScript(revision) : undefined;
  file.version = version;

  const functionUnits: CodeFunction[] = [];
  const makeCurrent = (unit: CodeUnit): void => {
    unit.identity.current = unit;
    if (unit.form === "function") functionUnits.push(unit);
  };
  for (const { identity } of comparison.retired) identity.current = undefined;
  makeCurrent(root);
  forEachChild(root, (child) => child.form !== "site" && makeCurrent(child));
  for (const { identity } of comparison.patched.keys()) identity.version++;

  const printer = new PatchPrinter(file, comparison.reading, debugging);
  const functions = [...comparison.patched.keys()].map((unit) => printer.function(unit));
  const steps = revision.extent === "module" ? stepsOf(revision, printer) : [];
  if (exports) steps.push({ script: exports });
  return { key: file.key, functions, steps, ...numbering(file, functionUnits) };
}

function record(patchState: PatchState, revision: ModuleRevision, epoch: number): void {
  patchState.module = revision.reading.module;
  patchState.added = revision.added;
  patchState.gone = revision.gone;
  for (const { statement } of revision.declared)
    statement.declares.forEach((name) => patchState.bound.delete(name));
  for (const imported of revision.binds) patchState.bound.set(imported.local, { imported, epoch });
  for (const [{ identity }, { added }] of revision.comparison.members) {
    const names = added.map(({ name }) => name).filter((name) => name.startsWith("#"));
    patchState.privates.set(
      identity.id,
      new Set([...(patchState.privates.get(identity.id) ?? []), ...names]),
    );
  }
}

function stepsOf(revision: ModuleRevision, printer: PatchPrinter): PatchStep[] {
  const { file, version, declared, comparison } = revision;
  const { helpers } = file.patchState!;
  const steps: PatchStep[] = [];
  for (const [name, code] of Object.entries(version.details().layout.helpers)) {
    if (!helpers.has(name))
      steps.push({ script: `${LIVE}.added.${name} = (() => { ${code} return ${name}; })();` });
    helpers.add(name);
  }
  const statements = declared.map(({ statement }) => statement);
  // Function declarations are hoisted.
  statements.sort((a, b) => Number(b.kind === "function") - Number(a.kind === "function"));
  for (const statement of statements) steps.push(printer.declaration(statement));
  const isRedone = (unit: CodeUnit): boolean =>
    statements.some(({ start, end }) => start <= unit.start && unit.end <= end);
  for (const [unit, changes] of comparison.members)
    if (!isRedone(unit)) steps.push(...memberSteps(unit, changes, printer));
  for (const [unit, old] of comparison.patched) {
    const target = isReshaped(unit, old) && !isRedone(unit) && objectOf(unit, revision);
    if (target)
      steps.push({ script: `${LIVE}.reshape(${target}, ${unit.length}, ${unit.isAsync});` });
  }
  return steps;
}

function memberSteps(
  unit: CodeClass,
  { added, removed }: MemberChanges,
  printer: PatchPrinter,
): PatchStep[] {
  const { id } = unit.identity;
  const removals = removed.map(
    ({ isStatic, name, kind }) =>
      `${classScopeOf(id)}.remove(${isStatic}, ${quote(name)}, ${quote(kind)});`,
  );
  const orders = [false, true].map((side) => {
    const names = unit.members
      .filter((each) => isMethod(each) && each.isStatic === side)
      .map(({ name }) => name);
    return `${classScopeOf(id)}.order(${side}, ${quote(names)});`;
  });
  return [
    { script: removals.join(" ") },
    ...added.map((member) => printer.member(unit, member)),
    { script: orders.join(" ") },
  ];
}

/** An expression for the function object, where there is one that a patch can reach. */
function objectOf(unit: CodeFunction, { reading, added }: ModuleRevision): string | undefined {
  const { holder } = unit;
  if (holder.form === "class") {
    const { kind, name, isStatic, isComputed } = holder.members.find(({ end }) => end >= unit.end)!;
    if (!holder.hasClassScope || kind === "field" || isComputed || name.startsWith("#"))
      return undefined;
    return `${classScopeOf(holder.identity.id)}.member(${isStatic}, ${quote(name)}, ${quote(kind)})`;
  }
  const { isFunction, variables } = reading.module.statements.find(({ end }) => end >= unit.end)!;
  if (holder.form !== "module" || !isFunction) return undefined;
  return added.has(variables[0]!) ? `${LIVE}.added.${variables[0]}` : variables[0];
}

/** The table entries that the program does not have yet. */
function numbering(file: LiveFile, units: CodeFunction[]): Numbering {
  const patchState = file.patchState!;
  const { locations } = file.version.details();
  const sites: Numbering["sites"] = [];
  const now = new Map<number, string>();
  if (locations.length > 0) {
    forEachChild(patchState.module, (child) => {
      if (child.form !== "site") return;
      const fields = locations[child.index]!;
      now.set(child.id, quote(fields));
      if (now.get(child.id) !== patchState.sites.get(child.id)) sites.push([child.id, fields]);
    });
  }
  for (const id of patchState.sites.keys()) if (!now.has(id)) sites.push([id, null]);
  patchState.sites = now;
  return { ids: patchState.ids, sites, ...traitsOf(units) };
}
