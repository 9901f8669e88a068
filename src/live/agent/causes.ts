// On whose behalf code is running. Start-up has a cause; a request, a message or a tick has none.
import { items } from "./builtins.js";

/**
 * A part of start-up. One that repeats is start-up only if it comes to an end, so until then all
 * that it does counts as later.
 */
export class Cause {
  readonly parent: Cause | undefined;
  /** How many continuations have yet to run on its behalf. */
  pending: number = 0;
  /** For a loop in the user's code: how many runs of it are under way. */
  runs: number = 0;
  /** For a timer that sets itself again: every timer on the way round. */
  cycle: Cause[] | undefined = undefined;
  /** For one of the first messages of another side that speaks first: the same for all of them. */
  sender: object | undefined = undefined;
  /** For a loop inside a package or Node: whether it is still going on. */
  readonly isRunning: (() => boolean) | undefined;

  constructor(parent: Cause | undefined, isRunning?: () => boolean) {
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

  /** The nearest that matches, of this cause and those that led to it. */
  find(matches: (cause: Cause) => unknown): Cause | undefined {
    return matches(this) ? this : this.parent?.find(matches);
  }
}

export const START_UP: Cause = new Cause(undefined);

let current: Cause | undefined;
let onChange: () => void = () => {};
let waiting: { cause: Cause; callback: () => void }[] = [];

export function currentCause(): Cause | undefined {
  return current;
}

export function setCause(cause: Cause | undefined): void {
  if (cause === current) return;
  current = cause;
  onChange();
}

export function onCauseChange(listener: () => void): void {
  onChange = listener;
}

export function withCause<T>(cause: Cause | undefined, action: () => T): T {
  const outer = current;
  setCause(cause);
  try {
    return action();
  } finally {
    setCause(outer);
  }
}

/** Calls back once a cause is known to be start-up's, which may be never. */
export function onceStartUp(cause: Cause, callback: () => void): void {
  if (cause.isRepeating) waiting.push({ cause, callback });
  else callback();
}

/** Call it when something that repeats may have ended. */
export function reviewCauses(): void {
  const all = waiting;
  waiting = [];
  for (const { cause, callback } of items(all)) onceStartUp(cause, callback);
}
