// Tracks whether the running code is part of start-up. If so there is a current `StartupTask`. Code
// that runs for a request, a message or an interval has none.
import { items } from "./builtins.js";

/**
 * A part of start-up. A task that repeats counts as start-up only if it ends, so until then its
 * calls count as made after start-up.
 */
export class StartupTask {
  readonly parent: StartupTask | undefined;
  /** How many continuations have yet to run on its behalf. */
  pending: number = 0;
  /** For a loop in the user's code: how many runs of it are under way. */
  runs: number = 0;
  /** For a timer that sets itself again: the tasks of all the timers in the cycle. */
  cycle: StartupTask[] | undefined = undefined;
  /**
   * For one of a peer's first unprompted messages: an object shared by all of that peer's tasks.
   */
  sender: object | undefined = undefined;
  /** For a loop inside a package or Node: whether it is still going on. */
  readonly isRunning: (() => boolean) | undefined;

  constructor(parent: StartupTask | undefined, isRunning?: () => boolean) {
    this.parent = parent;
    this.isRunning = isRunning;
  }

  /** Whether the task is inside a running loop of the user's code, or a running cycle of timers. */
  get isInLoop(): boolean {
    return (
      this.runs > 0 || !!this.cycle?.some(({ pending }) => pending > 0) || !!this.parent?.isInLoop
    );
  }

  /** Like `isInLoop`, but also counts loops inside packages and Node. */
  get isRepeating(): boolean {
    return this.isInLoop || !!this.find((each) => each.isRunning?.());
  }

  /** The nearest that matches, of this task and those that led to it. */
  find(matches: (task: StartupTask) => unknown): StartupTask | undefined {
    return matches(this) ? this : this.parent?.find(matches);
  }
}

export const START_UP: StartupTask = new StartupTask(undefined);

interface Waiter {
  task: StartupTask;
  callback: () => void;
}

let current: StartupTask | undefined;
let onChange: () => void = () => {};
/** The callbacks of `onceStartUp` from before the last full review, and those from since. */
let waiting: Waiter[] = [];
let recent: Waiter[] = [];

export function currentTask(): StartupTask | undefined {
  return current;
}

export function setTask(task: StartupTask | undefined): void {
  if (task === current) return;
  current = task;
  onChange();
}

export function onTaskChange(listener: () => void): void {
  onChange = listener;
}

export function withTask<T>(task: StartupTask | undefined, action: () => T): T {
  const outer = current;
  setTask(task);
  try {
    return action();
  } finally {
    setTask(outer);
  }
}

/** Calls back once a task is known to be start-up's, which may be never. */
export function onceStartUp(task: StartupTask, callback: () => void): void {
  if (task.isRepeating) recent.push({ task, callback });
  else callback();
}

/** Call it when something that repeats may have ended. */
export function reviewTasks(): void {
  const all = waiting.concat(recent);
  waiting = [];
  recent = [];
  waiting = callThoseDue(all).concat(waiting);
}

/** Cheap enough for every callback. A package that only seemed to loop is done within moments. */
export function reviewRecentTasks(): void {
  if (recent.length > 0) recent = callThoseDue(recent.splice(0)).concat(recent);
}

/** Calls the waiters whose tasks no longer repeat, and returns the others. */
function callThoseDue(waiters: Waiter[]): Waiter[] {
  const rest: Waiter[] = [];
  for (const waiter of items(waiters)) {
    if (waiter.task.isRepeating) rest.push(waiter);
    else waiter.callback();
  }
  return rest;
}
