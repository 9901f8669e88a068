// Tells start-up from the rest of a program's life. Start-up is top-level code, and whatever goes on
// from it after an `await`. A timer, a request or an event is not. Nor is the body of a loop that
// awaits, for as long as that loop runs.
import { promiseHooks } from "node:v8";

export interface Loop {
  isRunning: boolean;
  /** Whether start-up began it. */
  isAtStartUp: boolean;
  stats: LoopStats;
}

/** Of one loop in the source. */
export interface LoopStats {
  running: number;
  finished: number;
}

/** On whose behalf code is running. Nothing means that it is not start-up's. */
export type Cause = "start-up" | Loop | undefined;

/** Following promises slows them down, so it stops after longer than a program takes to start. */
const FOLLOW_MS = 15_000;

let current: Cause;
let isFollowing = false;
let onChange: (() => void)[] = [];

export function currentCause(): Cause {
  return current;
}

export function setCause(cause: Cause): void {
  if (cause === current) return;
  current = cause;
  const callbacks = onChange;
  onChange = [];
  for (const callback of callbacks) callback();
}

/** For code that goes on after an `await`. Only a promise hook would set the cause back. */
export function resumeAs(cause: Cause): void {
  if (isFollowing) setCause(cause);
}

export function onceCauseChanges(callback: () => void): void {
  onChange.push(callback);
}

export function followStartUp(): void {
  const causes = new WeakMap<object, Cause>();
  const stop = promiseHooks.createHook({
    init: (promise) => void (current && causes.set(promise, current)),
    before: (promise) => setCause(causes.get(promise)),
    after: () => setCause(undefined),
  });
  isFollowing = true;
  setTimeout(() => {
    stop();
    isFollowing = false;
  }, FOLLOW_MS).unref();
}
