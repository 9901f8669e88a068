// Finds the loops inside packages, such as a queue's worker or a scheduler. Start-up begins such a
// loop, so its first job looks like any one-time callback. The difference is that the code which
// called the handler goes on waiting: it has a timer set, or a request that is not answered yet.
import type { Frame } from "../../runtime/stack.js";
import { items } from "./builtins.js";
import { StartupTask } from "./startup-tasks.js";
import { framePositionOf, rawFrames } from "./traces.js";

const PACKAGE = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;
const FRAMES = 20;

/**
 * By file, the timers and requests that it has started. Each function says whether its wait is
 * still pending.
 */
const waits = new Map<string, Set<() => boolean>>();
/** For each task that stands for a package's loop, the files that call the handler. */
const filesOf = new WeakMap<StartupTask, string>();
/** The tasks of packages' loops, by the task that began the loop and then by those files. */
const loops = new WeakMap<StartupTask, Map<string, StartupTask>>();

/** The files on a stack, without Node's, the agent's, and the frames that only await. */
function filesIn(frames: Frame[]): string[] {
  return frames.flatMap((frame) => (frame.isAsync() ? [] : (framePositionOf(frame)?.[0] ?? [])));
}

/**
 * The distinct files of the first `count` packages. Empty if any of `files` is the program's own.
 */
function inNearestPackages(files: string[], count: number): string[] {
  const packages = new Set<string>();
  const nearest: string[] = [];
  for (const file of items(files)) {
    const folder = PACKAGE.exec(file)?.[0];
    if (folder === undefined) return [];
    if (packages.add(folder).size <= count && !nearest.includes(file)) nearest.push(file);
  }
  return nearest;
}

function isWaiting(file: string): boolean {
  const all = waits.get(file);
  for (const isOpen of all ?? items([])) {
    if (isOpen()) return true;
    all!.delete(isOpen);
  }
  return false;
}

/** Notes that the code in `frames` is setting a timer or sending a request during start-up. */
export function noteWait(frames: Frame[], kind: "timer" | "reply", isOpen: () => boolean): void {
  // A request goes through a driver, and the code that waits for it is the driver's user.
  const files = inNearestPackages(filesIn(frames), 2);
  for (const file of items(kind === "timer" ? files.slice(0, 1) : files)) {
    const all = waits.get(file) ?? new Set();
    for (const each of all) if (!each()) all.delete(each);
    waits.set(file, all.add(isOpen));
  }
}

/**
 * The task for the current call, if only packages' code is on the stack below the called function.
 */
export function taskOfCallback(parent: StartupTask): StartupTask | undefined {
  const files = inNearestPackages(filesIn(rawFrames(FRAMES)).slice(1), 1);
  if (files.length === 0) return undefined;
  const key = files.join();
  const around = parent.find((each) => filesOf.get(each) === key);
  if (around) return around;
  const known = loops.get(parent) ?? new Map<string, StartupTask>();
  if (!known.has(key)) {
    const task = new StartupTask(parent, () => files.some(isWaiting));
    filesOf.set(task, key);
    loops.set(parent, known.set(key, task));
  }
  return known.get(key);
}
