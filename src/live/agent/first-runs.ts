// Tells srcd when a patched function's new code first runs.
import type { UnitId } from "../protocol.js";
import { tell } from "./ask.js";
import { setImmediate } from "./builtins.js";
import { withTask } from "./startup-tasks.js";

let isGroupOpen = false;

/**
 * Reports at once, since the new code may never return. srcd groups the reports of one turn of the
 * event loop.
 */
export function reportFirstRun(patch: number, unit: UnitId): void {
  tell("ran", patch, unit);
  if (isGroupOpen) return;
  isGroupOpen = true;
  process.once("exit", endGroup);
  withTask(undefined, () => setImmediate(endGroup));
}

function endGroup(): void {
  isGroupOpen = false;
  process.off("exit", endGroup);
  tell("turnEnded");
}
