// On whose behalf code is running. Start-up has a cause; a request, a message or a tick has none.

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

  constructor(parent: Cause | undefined) {
    this.parent = parent;
  }

  get isRepeating(): boolean {
    return (
      this.runs > 0 ||
      !!this.cycle?.some(({ pending }) => pending > 0) ||
      !!this.parent?.isRepeating
    );
  }
}

export const START_UP: Cause = new Cause(undefined);

let current: Cause | undefined;
let onChange: () => void = () => {};
let waiting: [Cause, () => void][] = [];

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
  if (cause.isRepeating) waiting.push([cause, callback]);
  else callback();
}

/** Call it when something that repeats may have ended. */
export function reviewCauses(): void {
  const all = waiting;
  waiting = [];
  for (const [cause, callback] of all) onceStartUp(cause, callback);
}
