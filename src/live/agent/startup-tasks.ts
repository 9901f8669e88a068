// On whose behalf code is running. Start-up has a task; a request, a message or a tick has none.
import { items } from "./builtins.js";

/**
 * A part of start-up. One that repeats is start-up only if it comes to an end, so until then all
 * that it does counts as later.
 */
export class StartupTask {
  readonly parent: StartupTask | undefined;
  /** How many continuations have yet to run on its behalf. */
  pending: number = 0;
  /** For a loop in the user's code: how many runs of it are under way. */
  runs: number = 0;
  /** For a timer that sets itself again: every timer on the way round. */
  cycle: StartupTask[] | undefined = undefined;
  /** For one of the first messages of another side that speaks first: the same for all of them. */
  sender: object | undefined = undefined;
  /** For a loop inside a package or Node: whether it is still going on. */
  readonly isRunning: (() => boolean) | undefined;

  constructor(parent: StartupTask | undefined, isRunning?: () => boolean) {
    this.parent = parent;
    this.isRunning = isRunning;
  }

  /** Whether it is part of a loop in the user's code or of timers, which is still going on. */
  get isInLoop(): boolean {
    return (
      this.runs > 0 || !!this.cycle?.some(({ pending }) => pending > 0) || !!this.parent?.isInLoop
    );
  }

  /** The same for any loop. */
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

/** Returns the rest. */
function callThoseDue(waiters: Waiter[]): Waiter[] {
  const rest: Waiter[] = [];
  for (const waiter of items(waiters)) {
    if (waiter.task.isRepeating) rest.push(waiter);
    else waiter.callback();
  }
  return rest;
}
