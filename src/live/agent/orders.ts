// Carries out srcd's orders. For a patch proposal, the agent loads the new imports, sends a call
// report, and applies srcd's decision. None of the program runs between the report and the
// decision, so the report stays true.
import type { Order } from "../pipes.js";
import type { PatchProposal, PatchOutcome, Patch, CallReport, UnitId } from "../protocol.js";
import { ask, tell } from "./ask.js";
import { items, keys } from "./builtins.js";
import { currentTask, START_UP } from "./startup-tasks.js";
import { type Calls, spyOnCalls } from "./history.js";
import type { LiveModule } from "./module.js";
import { missingField } from "./node-fields.js";
import { isSameData } from "./same-data.js";
import { unitOf } from "./sources.js";
import { runKeptChecks } from "./kept-checks.js";

export interface Patchable {
  moduleOf(key: string): LiveModule;
  readonly modules: ReadonlyMap<string, LiveModule>;
  afterPatch(): void;
  /** Whether srcd has said that the entry is not ready yet. */
  isCompiling: boolean;
}

const DECLINED: PatchOutcome = { is: "declined" };

export async function handleOrder(order: Order, program: Patchable): Promise<void> {
  if ("isCompiling" in order) program.isCompiling = order.isCompiling;
  else if ("signal" in order) {
    // Windows has no way to send a signal that a process can handle.
    if (!process.emit(order.signal, order.signal)) process.exit(1);
  } else if ("reportRequest" in order) {
    tell("answered", order.reportRequest, answer(order.about, program));
  } else {
    const outcome = "proposal" in order ? await handleProposal(order.proposal, program) : DECLINED;
    if (outcome) tell("outcome", outcome);
  }
}

/** Returns undefined if the patch was applied, since that outcome has been reported already. */
async function handleProposal(
  proposal: PatchProposal,
  program: Patchable,
): Promise<PatchOutcome | undefined> {
  const { moduleOf } = program;
  if (missingField && proposal.modules.length > 0)
    return { is: "failed", message: `this version of Node's timers have no ${missingField}` };
  const loaded: Record<string, unknown>[] = [];
  let calledByImport: UnitId | undefined;
  let changedVariable: string | undefined;
  if (proposal.imports.length > 0) {
    tell("outcome", { is: "loading" });
    const old = new Set<string>();
    program.modules.forEach(({ state }, key) => state !== "waiting" && old.add(key));
    const environment = { ...process.env };
    spyOnCalls(({ key, id, writes }) => {
      if (writes && old.has(key) && currentTask() === START_UP) calledByImport ??= [key, id];
    });
    try {
      for (const { key, source, isUrl } of items(proposal.imports)) {
        if (!old.has(key)) return { is: "failed", message: "its module has not run" };
        loaded.push(isUrl ? await import(source) : moduleOf(key).run({ script: source }));
      }
    } catch (error) {
      return { is: "not loaded", index: loaded.length, message: messageOf(error) };
    } finally {
      spyOnCalls(undefined);
    }
    changedVariable = keys({ ...environment, ...process.env }).find(
      (name) => environment[name] !== process.env[name],
    );
  }
  let patch: Patch | null;
  try {
    patch = ask("decision", { ...reportCalls(proposal, program), calledByImport, changedVariable });
    if (!patch) return DECLINED;
    proposal.imports.forEach(({ key }, index) => moduleOf(key).bind(loaded[index]!));
    apply(patch, program);
  } catch (error) {
    return { is: "failed", message: messageOf(error) };
  }
  // Report first, since searching a large heap takes so long that the program could seem stuck.
  tell("outcome", { is: "applied" });
  runKeptChecks(patch, moduleOf);
  return undefined;
}

function answer(proposal: PatchProposal, program: Patchable): CallReport | null {
  try {
    return {
      ...reportCalls(proposal, program),
      calledByImport: undefined,
      changedVariable: undefined,
    };
  } catch {
    return null;
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message.split("\n")[0]! : String(error);
}

function reportCalls(
  proposal: PatchProposal,
  { moduleOf }: Patchable,
): Omit<CallReport, "calledByImport" | "changedVariable"> {
  const callsOf = ({ 0: key, 1: id }: UnitId): Calls => moduleOf(key).callsOf(id);
  const mayHaveRun = (member: unknown): boolean => {
    const unit = unitOf(member);
    return !unit || callsOf(unit).history.duringStartUp;
  };
  return {
    modules: proposal.modules.map((key) => moduleOf(key).state),
    units: proposal.units.map((unit) => callsOf(unit).history),
    classes: proposal.classes.map(({ unit: { 0: key, 1: id }, added }) => {
      const classScope = moduleOf(key).classScopes[id];
      const overriding = added.find(({ 0: name, 1: isStatic }) => {
        const inherited = classScope?.inherited(name, isStatic);
        return inherited?.length === 0
          ? classScope!.isNamedByBase(name)
          : inherited?.some(mayHaveRun);
      });
      return { wasListed: !!classScope?.wasListed, overridden: overriding?.[0] };
    }),
    written: proposal.variables.map(({ key, script }) => {
      if (moduleOf(key).state === "waiting") return false;
      const values = moduleOf(key).run({ script }) as unknown[];
      return !isSameData(values[0], values[1]);
    }),
  };
}

function apply({ number, files }: Patch, { moduleOf, afterPatch }: Patchable): void {
  for (const file of items(files)) moduleOf(file.key).prepare(file, number);
  for (const file of items(files)) moduleOf(file.key).apply(file);
  afterPatch();
}
