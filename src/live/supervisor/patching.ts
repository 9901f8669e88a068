// Offers a save to the running program, and finds out what came of it.
import type { Problem } from "../../project/problems.js";
import type { Debugging } from "../code/print-patch.js";
import type { LiveFile } from "../code/live-file.js";
import type { Version } from "../code/version.js";
import type { Patch, Testimony } from "../protocol.js";
import type { Ruling, Verdict } from "../save/verdict.js";
import type { Instance } from "./instance.js";
import type { loadPlanner } from "./toolchain.js";

export type Result = { ruling: Ruling } | { restart: string } | { problems: Problem[] };

export interface Attempt {
  instance: Instance;
  edited: Map<LiveFile, Version>;
  planner: ReturnType<typeof loadPlanner>;
  debugging: Debugging;
  onPause: (() => void) | undefined;
}

export async function patch({
  instance,
  edited,
  planner,
  debugging,
  onPause,
}: Attempt): Promise<Result> {
  const { loaded } = instance;
  const first = loaded.name(edited.keys().next().value!.path);
  const explain = (error: unknown): Result => {
    if (error instanceof planner.Unready) return { problems: error.problems };
    if (error instanceof planner.Refusal)
      return { restart: `${error.message} at ${planner.placeOf(error.remark, loaded.name)}` };
    // A fault of srcd's own must cost no more than a restart.
    return { restart: `${first} changed, and could not be patched (${(error as Error).message})` };
  };
  let verdict: Verdict;
  try {
    verdict = planner.planFor(edited, loaded, debugging.isOn);
  } catch (error) {
    return explain(error);
  }

  const { imports, facades } = verdict.draft;
  for (const { version, specifier } of imports) loaded.expect(version.home.path, [specifier]);
  for (const [path, number] of facades) loaded.facades.set(path, number);
  let result: Result | undefined;
  const judge = (testimony: Testimony): Patch | null => {
    try {
      result = { ruling: verdict.reach(testimony, debugging) };
      return result.ruling.patch;
    } catch (error) {
      result = explain(error);
      return null;
    }
  };
  const outcome = await instance.order({ offer: verdict.offer }, judge, onPause);
  if (outcome === "ended") return { restart: `${first} changed` };
  if (outcome === "busy")
    return { restart: `the program is too busy to take a patch, and ${first} changed` };
  if (outcome.is === "failed") return explain(new Error(outcome.message));
  if (outcome.is !== "not loaded") return result!;
  // A facade has promised exports that the program will not be given.
  if (facades.size > 0) return explain(new Error(outcome.message));
  const { version, specifier } = imports[outcome.index]!;
  const message = `Cannot load ${JSON.stringify(specifier)}: ${outcome.message.replace(/\?srcd=\d+/g, "")}`;
  return { problems: [planner.importProblem(version, specifier, message)] };
}
