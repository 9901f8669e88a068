// Offers a save to every thread that has loaded one of its files. Each gets a plan of its own, since
// one that started later has other code. All of them apply the save, or none does.
import type { Problem } from "../../project/problems.js";
import type { LiveFile } from "../code/live-file.js";
import type { Debugging } from "../code/print-patch.js";
import type { Version } from "../code/version.js";
import type { Outcome, Patch, Testimony } from "../protocol.js";
import type { Run } from "../save/draft.js";
import type { Remark } from "../save/refusal.js";
import type { Ruling, Verdict } from "../save/verdict.js";
import type { Instance } from "./instance.js";
import type { Member } from "./member.js";
import type { loadPlanner } from "./toolchain.js";

export type Failure = { restart: string; remark?: Remark } | { problems: Problem[] };

export interface Attempt {
  members: Iterable<Member>;
  /** By path, the versions that the program is to have. */
  saved: ReadonlyMap<string, Version>;
  planner: ReturnType<typeof loadPlanner>;
  debugging: Debugging;
  name(path: string): string;
  onPause: (() => void) | undefined;
}

interface Plan {
  member: Member;
  verdict: Verdict;
  testimony?: Testimony;
  ruling?: Ruling;
}

/** The files of a thread that are not as they were saved. */
function editsFor({ loaded }: Member, saved: ReadonlyMap<string, Version>): Map<LiveFile, Version> {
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
 * @throws {Refusal | Unready | EndedRefusal}
 */
function plansFor(
  { members, saved, planner, debugging, name }: Omit<Attempt, "onPause">,
  runOf: (member: Member) => Run,
): Plan[] {
  const plans: Plan[] = [];
  for (const member of members) {
    const [first] = editsFor(member, saved).keys();
    if (!first) continue;
    const versions = member.hasEnded ? new Map([...member.missed, ...saved]) : saved;
    const verdict = planner.planFor(editsFor(member, versions), runOf(member), debugging.isOn);
    if (!member.hasEnded) plans.push({ member, verdict });
    // What an ended child did stays done, and a fresh start would do it with the new code.
    else if (verdict.offer.units.some((unit) => member.ranBeforeEnd?.has(unit.join()) ?? true))
      throw new EndedRefusal(
        `${name(first.path)} changed, and ran in a worker or child process during start-up`,
      );
  }
  return plans;
}

class EndedRefusal extends Error {}

function failureFrom(error: unknown, { saved, planner, name }: Omit<Attempt, "onPause">): Failure {
  if (error instanceof planner.Unready) return { problems: error.problems };
  if (error instanceof EndedRefusal) return { restart: error.message };
  if (error instanceof planner.Refusal) {
    const { message, remark } = error;
    return { restart: `${message} at ${planner.placeOf(remark, name)}`, remark };
  }
  // A fault of srcd's own must cost no more than a restart.
  const first = name(saved.keys().next().value!);
  return { restart: `${first} changed, and could not be patched (${(error as Error).message})` };
}

/** What `patchAll` would make of a save, short of loading its new imports. It changes nothing. */
export async function foresee(attempt: Omit<Attempt, "onPause">): Promise<Failure | undefined> {
  const members = [...attempt.members];
  const files = members.flatMap(({ loaded }) => [...loaded.files.values()]);
  const before = files.map(({ version, ledger }) => ({ version, ids: ledger?.ids }));
  try {
    let plans: Plan[];
    try {
      plans = plansFor({ ...attempt, members }, ({ loaded }) => withoutInventing(loaded));
    } finally {
      // A plan numbers its new functions, and the program keeps an entry for every number.
      files.forEach(
        ({ ledger }, index) => ledger && (ledger.ids = before[index]!.ids ?? ledger.ids),
      );
    }
    const testimonies = await Promise.all(
      plans.map(({ member, verdict }) => member.enquire(verdict.offer)),
    );
    const wasPatchedMeanwhile = files.some(
      (file, index) => file.version !== before[index]!.version,
    );
    if (wasPatchedMeanwhile) return undefined;
    testimonies.forEach((testimony, index) => testimony && plans[index]!.verdict.check(testimony));
    return undefined;
  } catch (error) {
    return failureFrom(error, attempt);
  }
}

/** A run that forgets the modules which a plan makes up. */
function withoutInventing(loaded: Member["loaded"]): Run {
  const { files, opened, entries, facades, name } = loaded;
  return {
    files,
    opened,
    entries,
    facades,
    name,
    // Like a real one, it is higher than any so far.
    invent: () => ({ number: Number.MAX_SAFE_INTEGER, url: "" }),
    resolveFrom: (...args) => loaded.resolveFrom(...args),
    compile: (path) => loaded.compile(path),
    frameAt: (position) => loaded.frameAt(position),
  };
}

/** Gives nothing once every thread has the save. One may start, or end, while others are patched. */
export async function patchAll(
  instance: Instance,
  attempt: Omit<Attempt, "members">,
): Promise<Failure | undefined> {
  const { saved, name } = attempt;
  const lacks = (member: Member): boolean =>
    [...editsFor(member, saved)].some(
      ([{ path }, version]) => !member.hasEnded || member.missed.get(path) !== version,
    );
  for (let members; (members = [...instance.members].filter(lacks)).length > 0;) {
    if (instance.main.hasEnded && members.includes(instance.main))
      return { restart: `${name(saved.keys().next().value!)} changed` };
    const ended = members.filter(({ hasEnded }) => hasEnded);
    const failure = await patch({ ...attempt, members });
    if (failure) return failure;
    for (const { missed } of ended) for (const [path, version] of saved) missed.set(path, version);
  }
  return undefined;
}

/** Gives nothing if the save was applied. */
async function patch(attempt: Attempt): Promise<Failure | undefined> {
  const { saved, planner, debugging, name, onPause } = attempt;
  const first = name(saved.keys().next().value!);
  const explain = (error: unknown): Failure => failureFrom(error, attempt);
  let plans: Plan[];
  try {
    plans = plansFor(attempt, ({ loaded }) => loaded);
  } catch (error) {
    return explain(error);
  }

  // No thread runs on from its testimony until all have testified, or have failed to.
  let failure: Failure | undefined;
  const awaited = new Set(plans);
  let decide!: () => void;
  const decided = new Promise<void>((resolve) => (decide = resolve));
  const arrive = (plan: Plan): void => {
    if (!awaited.delete(plan) || (awaited.size > 0 && !failure)) return;
    try {
      for (const each of failure ? [] : plans)
        if (each.testimony) each.ruling = each.verdict.reach(each.testimony, debugging);
    } catch (error) {
      failure = explain(error);
    }
    decide();
  };
  const failureOf = (plan: Plan, outcome: Outcome | "ended" | "busy"): Failure | undefined => {
    // The next round finds out what its end means for the save.
    if (outcome === "ended") return undefined;
    if (outcome === "busy")
      return { restart: `the program is too busy to take a patch, and ${first} changed` };
    if (outcome.is === "failed") return explain(new Error(outcome.message));
    if (outcome.is !== "not loaded") return undefined;
    const { imports, facades } = plan.verdict.draft;
    // A facade has promised exports that the program will not be given.
    if (facades.size > 0) return explain(new Error(outcome.message));
    const { version, specifier } = imports[outcome.index]!;
    const message = `Cannot load ${JSON.stringify(specifier)}: ${outcome.message.replace(/\?srcd=\d+/g, "")}`;
    return { problems: [planner.importProblem(version, specifier, message)] };
  };
  const offer = async (plan: Plan): Promise<void> => {
    const { member, verdict } = plan;
    const { imports, facades } = verdict.draft;
    for (const { version, specifier } of imports)
      member.loaded.expect(version.home.path, [specifier]);
    for (const [path, number] of facades) member.loaded.facades.set(path, number);
    const judge = async (testimony: Testimony): Promise<Patch | null> => {
      plan.testimony = testimony;
      arrive(plan);
      await decided;
      return failure ? null : plan.ruling!.patch;
    };
    const outcome = await member.order({ offer: verdict.offer }, judge, onPause);
    const own = failureOf(plan, outcome);
    if (own && !(failure && "restart" in failure)) failure = own;
    arrive(plan);
  };
  await Promise.all(plans.map(offer));
  if (failure) return failure;
  for (const { member, ruling } of plans) if (ruling) member.patches.add(ruling);
  return undefined;
}
