// The fields of Node's timers that the agent reads, though Node does not document them.
import { clearInterval, setInterval } from "./builtins.js";

interface Timer {
  _destroyed?: boolean;
  _onTimeout?: unknown;
  _repeat?: unknown;
}

export const isInterval = (timer: object): boolean => !!(timer as Timer)._repeat;
export const isCleared = (timer: object): boolean => !!(timer as Timer)._destroyed;
export const callbackOf = (timer: object): unknown => (timer as Timer)._onTimeout;

function findMissingField(): string | undefined {
  const callback = (): void => {};
  const timer = setInterval(callback, 1000);
  const missing = !isInterval(timer) ? "_repeat" : !callbackOf(timer) ? "_onTimeout" : undefined;
  clearInterval(timer);
  return missing ?? (isCleared(timer) ? undefined : "_destroyed");
}

/**
 * A field that this version of Node lacks, if any. Start-up then cannot be told apart, so every
 * edit restarts.
 */
export const missingField: string | undefined = findMissingField();
