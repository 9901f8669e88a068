// Offers a save to every thread that has loaded one of its files. Each gets a plan of its own, since
// one that started later has other code. All of them apply the save, or none does.
import type { Problem } from "../../project/problems.js";
import type { LiveFile } from "../code/live-file.js";
import type { Debugging } from "../code/print-patch.js";
import type { Version } from "../code/version.js";
import type { Outcome, Patch, Testimony } from "../protocol.js";
import type { Ruling, Verdict } from "../save/verdict.js";
import type { Member } from "./member.js";
import type { loadPlanner } from "./toolchain.js";

export type Failure = { restart: string } | { problems: Problem[] };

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
export function editsFor(
  { loaded }: Member,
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
 * @throws {Refusal | Unready | EndedRefusal}
 */
function plansFor({ members, saved, planner, debugging, name }: Attempt): Plan[] {
  const plans: Plan[] = [];
  for (const member of members) {
    const [first] = editsFor(member, saved).keys();
    if (!first) continue;
    const versions = member.hasEnded ? new Map([...member.missed, ...saved]) : saved;
    const verdict = planner.planFor(editsFor(member, versions), member.loaded, debugging.isOn);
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

/** Gives nothing if the save was applied. */
export async function patch(attempt: Attempt): Promise<Failure | undefined> {
  const { saved, planner, debugging, name, onPause } = attempt;
  const first = name(saved.keys().next().value!);
  const explain = (error: unknown): Failure => {
    if (error instanceof planner.Unready) return { problems: error.problems };
    if (error instanceof EndedRefusal) return { restart: error.message };
    if (error instanceof planner.Refusal)
      return { restart: `${error.message} at ${planner.placeOf(error.remark, name)}` };
    // A fault of srcd's own must cost no more than a restart.
    return { restart: `${first} changed, and could not be patched (${(error as Error).message})` };
  };
  let plans: Plan[];
  try {
    plans = plansFor(attempt);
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
