// Takes a revision into a file's ledger, and prints what the program needs in order to follow.
import { LIVE } from "../code/printer.js";
import type { Ledger, LiveFile } from "../code/live-file.js";
import { type Debugging, PatchPrinter, stationOf } from "../code/print-patch.js";
import {
  type ClassUnit,
  forEachChild,
  type FunctionUnit,
  splice,
  traitsOf,
  type Unit,
} from "../code/tree.js";
import type { FilePatch, Numbering, Step } from "../protocol.js";
import { isMethod, type MemberChanges } from "./compare-class.js";
import { isReshaped } from "./declarations.js";
import { exportsScript } from "./exports.js";
import type { ModuleRevision, Revision } from "./revision.js";

const quote = JSON.stringify;

/** `epoch` is the number of the latest facade. */
export function commit(
  revision: Revision,
  epoch: number,
  debugging: Debugging,
): Omit<FilePatch, "newCode"> {
  const { file, version } = revision;
  const ledger = file.ledger!;
  file.isPristine = false;
  if (revision.extent === "none") {
    file.version = version;
    return { key: file.key, functions: [], steps: [], ...numbering(file, []) };
  }
  const { comparison } = revision;
  const root = revision.extent === "body" ? revision.unit : revision.reading.module;
  if (revision.extent === "body") splice(revision.old, revision.unit);
  else record(ledger, revision, epoch);
  const exports =
    revision.extent === "module" && version.format === "cjs" ? exportsScript(revision) : undefined;
  file.version = version;

  const functionUnits: FunctionUnit[] = [];
  const succeed = (unit: Unit): void => {
    unit.identity.current = unit;
    if (unit.form === "function") functionUnits.push(unit);
  };
  for (const { identity } of comparison.retired) identity.current = undefined;
  succeed(root);
  forEachChild(root, (child) => child.form !== "site" && succeed(child));
  for (const { identity } of comparison.patched.keys()) identity.version++;

  const printer = new PatchPrinter(file, comparison.reading, debugging);
  const functions = [...comparison.patched.keys()].map((unit) => printer.function(unit));
  const steps = revision.extent === "module" ? stepsOf(revision, printer) : [];
  if (exports) steps.push({ script: exports });
  return { key: file.key, functions, steps, ...numbering(file, functionUnits) };
}

function record(ledger: Ledger, revision: ModuleRevision, epoch: number): void {
  ledger.module = revision.reading.module;
  ledger.added = revision.added;
  ledger.gone = revision.gone;
  for (const { statement } of revision.declared)
    statement.declares.forEach((name) => ledger.bound.delete(name));
  for (const imported of revision.binds) ledger.bound.set(imported.local, { imported, epoch });
  for (const [{ identity }, { added }] of revision.comparison.members) {
    const names = added.map(({ name }) => name).filter((name) => name.startsWith("#"));
    ledger.privates.set(
      identity.id,
      new Set([...(ledger.privates.get(identity.id) ?? []), ...names]),
    );
  }
}

function stepsOf(revision: ModuleRevision, printer: PatchPrinter): Step[] {
  const { file, version, declared, comparison } = revision;
  const { helpers } = file.ledger!;
  const steps: Step[] = [];
  for (const [name, code] of Object.entries(version.details().layout.helpers)) {
    if (!helpers.has(name))
      steps.push({ script: `${LIVE}.added.${name} = (() => { ${code} return ${name}; })();` });
    helpers.add(name);
  }
  const statements = declared.map(({ statement }) => statement);
  // Function declarations are hoisted.
  statements.sort((a, b) => Number(b.kind === "function") - Number(a.kind === "function"));
  for (const statement of statements) steps.push(printer.declaration(statement));
  const isRedone = (unit: Unit): boolean =>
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
  unit: ClassUnit,
  { added, removed }: MemberChanges,
  printer: PatchPrinter,
): Step[] {
  const { id } = unit.identity;
  const removals = removed.map(
    ({ isStatic, name, kind }) =>
      `${stationOf(id)}.remove(${isStatic}, ${quote(name)}, ${quote(kind)});`,
  );
  const orders = [false, true].map((side) => {
    const names = unit.members
      .filter((each) => isMethod(each) && each.isStatic === side)
      .map(({ name }) => name);
    return `${stationOf(id)}.order(${side}, ${quote(names)});`;
  });
  return [
    { script: removals.join(" ") },
    ...added.map((member) => printer.member(unit, member)),
    { script: orders.join(" ") },
  ];
}

/** An expression for the function object, where there is one that a patch can reach. */
function objectOf(unit: FunctionUnit, { reading, added }: ModuleRevision): string | undefined {
  const { holder } = unit;
  if (holder.form === "class") {
    const { kind, name, isStatic, isComputed } = holder.members.find(({ end }) => end >= unit.end)!;
    if (!holder.isStation || kind === "field" || isComputed || name.startsWith("#"))
      return undefined;
    return `${stationOf(holder.identity.id)}.member(${isStatic}, ${quote(name)}, ${quote(kind)})`;
  }
  const { isFunction, variables } = reading.module.statements.find(({ end }) => end >= unit.end)!;
  if (holder.form !== "module" || !isFunction) return undefined;
  return added.has(variables[0]!) ? `${LIVE}.added.${variables[0]}` : variables[0];
}

/** The table entries that the program does not have yet. */
function numbering(file: LiveFile, units: FunctionUnit[]): Numbering {
  const ledger = file.ledger!;
  const { locations } = file.version.details();
  const sites: Numbering["sites"] = [];
  const now = new Map<number, string>();
  if (locations.length > 0) {
    forEachChild(ledger.module, (child) => {
      if (child.form !== "site") return;
      const fields = locations[child.index]!;
      now.set(child.id, quote(fields));
      if (now.get(child.id) !== ledger.sites.get(child.id)) sites.push([child.id, fields]);
    });
  }
  for (const id of ledger.sites.keys()) if (!now.has(id)) sites.push([id, null]);
  ledger.sites = now;
  return { ids: ledger.ids, sites, ...traitsOf(units) };
}
