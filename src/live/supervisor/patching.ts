// Proposes a save to every thread that has loaded one of its files. Each gets a plan of its own, since
// one that started later has other code. All of them apply the save, or none does.
import type { Problem } from "../../project/problems.js";
import type { LiveFile } from "../code/live-file.js";
import type { Debugging } from "../code/print-patch.js";
import type { Version } from "../code/version.js";
import type { PatchOutcome, Patch, CallReport } from "../protocol.js";
import type { RunCode } from "../save/plan-draft.js";
import type { LocatedMessage } from "../save/restart-needed.js";
import type { Decision, PatchDecider } from "../save/decider.js";
import { drainPipes } from "./connection.js";
import type { ProgramRun } from "./program-run.js";
import type { Decide, ProgramThread } from "./program-thread.js";
import type { loadPlanner } from "./toolchain.js";

export type Failure = { restart: string; remark?: LocatedMessage } | { problems: Problem[] };

export interface PatchAttempt {
  threads: Iterable<ProgramThread>;
  /** By path, the versions that the program is to have. */
  saved: ReadonlyMap<string, Version>;
  planner: ReturnType<typeof loadPlanner>;
  debugging: Debugging;
  name(path: string): string;
  onPause: (() => void) | undefined;
}

interface Plan {
  thread: ProgramThread;
  decider: PatchDecider;
  callReport?: CallReport;
  decision?: Decision;
}

/** The files of a thread that are not as they were saved. */
function editsFor(
  { loaded }: ProgramThread,
  saved: ReadonlyMap<string, Version>,
): Map<LiveFile, Version> {
  const edited = new Map<LiveFile, Version>();
  for (const [path, version] of saved) {
    const file = loaded.files.get(path);
    if (file && file.version !== version) edited.set(file, version);
  }
  return edited;
}

/**
 * A plan for each running thread that the save concerns, from the code alone.
 *
 * @throws {RestartNeeded | SaveHasErrors | RanInEndedThread}
 */
function plansFor(
  { threads, saved, planner, debugging, name }: Omit<PatchAttempt, "onPause">,
  runOf: (thread: ProgramThread) => RunCode,
): Plan[] {
  const plans: Plan[] = [];
  for (const thread of threads) {
    const [first] = editsFor(thread, saved).keys();
    if (!first) continue;
    const versions = thread.hasEnded ? new Map([...thread.missed, ...saved]) : saved;
    const decider = planner.planFor(editsFor(thread, versions), runOf(thread), debugging.isOn);
    if (!thread.hasEnded) plans.push({ thread, decider });
    // What an ended child did stays done, and a fresh start would do it with the new code.
    else if (decider.proposal.units.some((unit) => thread.ranBeforeEnd?.has(unit.join()) ?? true))
      throw new RanInEndedThread(
        `${name(first.path)} changed, and ran in a worker or child process during start-up`,
      );
  }
  return plans;
}

class RanInEndedThread extends Error {}

function failureFrom(
  error: unknown,
  { saved, planner, name }: Omit<PatchAttempt, "onPause">,
): Failure {
  if (error instanceof planner.SaveHasErrors) return { problems: error.problems };
  if (error instanceof RanInEndedThread) return { restart: error.message };
  if (error instanceof planner.RestartNeeded) {
    const { message, remark } = error;
    return { restart: `${message} at ${planner.placeOf(remark, name)}`, remark };
  }
  // A fault of srcd's own must cost no more than a restart.
  const first = name(saved.keys().next().value!);
  return { restart: `${first} changed, and could not be patched (${(error as Error).message})` };
}

/** What `patchAll` would make of a save, short of loading its new imports. It changes nothing. */
export async function foresee(
  attempt: Omit<PatchAttempt, "onPause">,
): Promise<Failure | undefined> {
  const threads = [...attempt.threads];
  const files = threads.flatMap(({ loaded }) => [...loaded.files.values()]);
  const before = files.map(({ version, patchState }) => ({ version, ids: patchState?.ids }));
  try {
    let plans: Plan[];
    try {
      plans = plansFor({ ...attempt, threads }, ({ loaded }) => withoutGenerating(loaded));
    } finally {
      // A plan numbers its new functions, and the program keeps an entry for every number.
      files.forEach(
        ({ patchState }, index) =>
          patchState && (patchState.ids = before[index]!.ids ?? patchState.ids),
      );
    }
    const callReports = await Promise.all(
      plans.map(({ thread, decider }) => thread.requestReport(decider.proposal)),
    );
    const wasPatchedMeanwhile = files.some(
      (file, index) => file.version !== before[index]!.version,
    );
    if (wasPatchedMeanwhile) return undefined;
    callReports.forEach(
      (callReport, index) => callReport && plans[index]!.decider.check(callReport),
    );
    return undefined;
  } catch (error) {
    return failureFrom(error, attempt);
  }
}

/** A run that forgets the modules which a plan makes up. */
function withoutGenerating(loaded: ProgramThread["loaded"]): RunCode {
  const { files, opened, entries, proxyModules, name } = loaded;
  return {
    files,
    opened,
    entries,
    proxyModules,
    name,
    // Like a real one, it is higher than any so far.
    generate: () => ({ number: Number.MAX_SAFE_INTEGER, url: "" }),
    resolveFrom: (...args) => loaded.resolveFrom(...args),
    compile: (path) => loaded.compile(path),
    frameAt: (position) => loaded.frameAt(position),
  };
}

/** Gives nothing once every thread has the save. One may start, or end, while others are patched. */
export async function patchAll(
  programRun: ProgramRun,
  attempt: Omit<PatchAttempt, "threads">,
): Promise<Failure | undefined> {
  const { saved, name } = attempt;
  const lacks = (thread: ProgramThread): boolean =>
    [...editsFor(thread, saved)].some(
      ([{ path }, version]) => !thread.hasEnded || thread.missed.get(path) !== version,
    );
  // A child may have ended before the save.
  if ([...programRun.threads].some((thread) => thread !== programRun.main && lacks(thread)))
    await drainPipes();
  for (let threads; (threads = [...programRun.threads].filter(lacks)).length > 0;) {
    if (programRun.main.hasEnded && threads.includes(programRun.main))
      return { restart: `${name(saved.keys().next().value!)} changed` };
    const ended = threads.filter(({ hasEnded }) => hasEnded);
    const failure = await patch({ ...attempt, threads });
    if (failure) return failure;
    for (const { missed } of ended) for (const [path, version] of saved) missed.set(path, version);
  }
  return undefined;
}

/** Gives nothing if the save was applied. */
async function patch(attempt: PatchAttempt): Promise<Failure | undefined> {
  const { saved, planner, debugging, name, onPause } = attempt;
  const first = name(saved.keys().next().value!);
  const explain = (error: unknown): Failure => failureFrom(error, attempt);
  let plans: Plan[];
  try {
    plans = plansFor(attempt, ({ loaded }) => loaded);
  } catch (error) {
    return explain(error);
  }

  // No thread runs on from its call report until all have reported, or have failed to.
  let failure: Failure | undefined;
  const awaited = new Set(plans);
  let decide!: () => void;
  const decided = new Promise<void>((resolve) => (decide = resolve));
  const arrive = (plan: Plan): void => {
    if (!awaited.delete(plan) || (awaited.size > 0 && !failure)) return;
    try {
      for (const each of failure ? [] : plans)
        if (each.callReport) each.decision = each.decider.decide(each.callReport, debugging);
    } catch (error) {
      failure = explain(error);
    }
    decide();
  };
  const failureOf = (plan: Plan, outcome: PatchOutcome | "ended" | "busy"): Failure | undefined => {
    // The next round finds out what its end means for the save.
    if (outcome === "ended") return undefined;
    if (outcome === "busy")
      return { restart: `the program is too busy to take a patch, and ${first} changed` };
    if (outcome.is === "failed") return explain(new Error(outcome.message));
    if (outcome.is !== "not loaded") return undefined;
    const { imports, proxyModules } = plan.decider.draft;
    // A proxy module has promised exports that the program will not be given.
    if (proxyModules.size > 0) return explain(new Error(outcome.message));
    const { version, specifier } = imports[outcome.index]!;
    const message = `Cannot load ${JSON.stringify(specifier)}: ${outcome.message.replace(/\?srcd=\d+/g, "")}`;
    return { problems: [planner.importProblem(version, specifier, message)] };
  };
  const propose = async (plan: Plan): Promise<void> => {
    const { thread, decider } = plan;
    const { imports, proxyModules } = decider.draft;
    for (const { version, specifier } of imports)
      thread.loaded.expect(version.home.path, [specifier]);
    for (const [path, number] of proxyModules) thread.loaded.proxyModules.set(path, number);
    const result = (): Patch | null => (failure ? null : plan.decision!.patch);
    const answer: Decide = (callReport) => {
      plan.callReport = callReport;
      arrive(plan);
      return awaited.size === 0 ? result() : decided.then(result);
    };
    const outcome = await thread.order({ proposal: decider.proposal }, answer, onPause);
    const own = failureOf(plan, outcome);
    if (own && !(failure && "restart" in failure)) failure = own;
    arrive(plan);
  };
  await Promise.all(plans.map(propose));
  if (failure) return failure;
  for (const { thread, decision } of plans) if (decision) thread.patches.add(decision);
  return undefined;
}
