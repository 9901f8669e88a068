// Finds the timers that set themselves again, which make a loop as `setInterval` does.
import type { Frame } from "../../runtime/stack.js";
import { items } from "./builtins.js";
import { StartupTask } from "./startup-tasks.js";
import { callbackOf } from "./node-fields.js";
import { unitOf } from "./sources.js";

/** Each timer's task, keyed by `placeOf`. */
const timers = new Map<string, StartupTask>();

/** A timer is known by the named function that it calls, or else by the stack that sets it. */
function placeOf(timer: object, frames: Frame[]): string {
  const callback = callbackOf(timer);
  const unit = unitOf(callback);
  if (unit && (callback as () => void).name) return unit.join();
  return frames.map((frame) => `${frame.getFileName()}:${frame.getPosition()}`).join();
}

/** A timer that has the same place as one that led to it is setting itself again. */
export function taskOfTimer(timer: object, frames: Frame[], parent: StartupTask): StartupTask {
  const place = placeOf(timer, frames);
  const known = timers.get(place);
  if (!known) return timers.set(place, new StartupTask(parent)).get(place)!;
  const cycle: StartupTask[] = [];
  for (
    let each: StartupTask | undefined = parent;
    each && cycle.at(-1) !== known;
    each = each.parent
  )
    cycle.push(each);
  if (cycle.at(-1) === known) for (const each of items(cycle)) each.cycle = cycle;
  return known;
}
