import type { LiveFile } from "../code/live-file.js";
import type { Version } from "../code/version.js";
import type { History } from "../protocol.js";
import type { PatchDecider } from "./decider.js";
import type { RunCode } from "./plan-draft.js";
import { planFor } from "./plan.js";
import { placeOf, RestartNeeded } from "./restart-needed.js";

const CALLED_LATER: History = {
  duringStartUp: false,
  later: true,
  isLooping: false,
  isInLoop: false,
  callers: [],
  registrars: [],
  siblings: [],
};

/**
 * Runs a save of a sample file through every step, so that V8 has compiled them before a real save.
 */
export function runSampleSave(file: LiveFile, version: Version): void {
  const run: RunCode = {
    files: new Map([[file.path, file]]),
    opened: new Set(),
    entries: new Set([file.path]),
    proxyModules: new Map(),
    generate: () => ({ number: 0, url: "" }),
    resolveFrom: () => undefined,
    compile: () => undefined,
    frameAt: () => undefined,
    name: (path) => path,
  };
  try {
    patch(planFor(new Map([[file, version]]), run, false));
  } catch (error) {
    if (!(error instanceof RestartNeeded)) throw error;
    placeOf(error.remark, run.name);
  }
}

function patch(decider: PatchDecider): void {
  const { modules, units } = decider.proposal;
  const callReport = {
    modules: modules.map(() => "ran" as const),
    units: units.map(() => CALLED_LATER),
    classes: [],
    written: [],
    calledByImport: undefined,
    changedVariable: undefined,
  };
  decider.decide(callReport, { isOn: false, mapUrl: () => "" }).patched();
}
