import type { History, ModuleState, Testimony } from "../protocol.js";

/** From the least to the most that a state stands against a patch. "waiting" is what never loaded. */
const STATES: ModuleState[] = ["waiting", "ran", "running", "ran twice"];

/** What a program has done, from what each of its processes and threads has. */
export function combine(all: Testimony[]): Testimony {
  return all.reduce((a, b) => ({
    modules: a.modules.map(
      (state, index) => STATES[Math.max(STATES.indexOf(state), STATES.indexOf(b.modules[index]!))]!,
    ),
    units: a.units.map((history, index) => combineHistories(history, b.units[index]!)),
    classes: a.classes.map(({ wasListed, overridden }, index) => ({
      wasListed: wasListed || b.classes[index]!.wasListed,
      overridden: overridden ?? b.classes[index]!.overridden,
    })),
    written: a.written.map((isWritten, index) => isWritten || b.written[index]!),
    disturbed: a.disturbed ?? b.disturbed,
    changedVariable: a.changedVariable ?? b.changedVariable,
  }));
}

function combineHistories(a: History, b: History): History {
  return {
    duringStartUp: a.duringStartUp || b.duringStartUp,
    later: a.later || b.later,
    isLooping: a.isLooping || b.isLooping,
    isInLoop: a.isInLoop || b.isInLoop,
    callers: [...a.callers, ...b.callers],
    registrars: [...a.registrars, ...b.registrars],
  };
}
