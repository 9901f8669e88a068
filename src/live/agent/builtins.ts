// The agent's own copies of built-ins, taken before any of the program's code runs. A program may
// mock timers, `JSON` or `Reflect`, and the agent must neither use the mocks nor show in their
// counts.
//
// It may also replace `Array.prototype[Symbol.iterator]`. So the agent never spreads, destructures
// or loops over an array itself: it writes `for (const x of items(array))` and `{ 0: first }`.
import timers from "node:timers";

export const { clearInterval, clearTimeout, setImmediate, setInterval, setTimeout } = timers;
export const { nextTick } = process;
export const { now } = Date;
export const { parse, stringify } = JSON;
export const {
  apply,
  defineProperty,
  deleteProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  ownKeys,
  set,
} = Reflect;
export const { hasOwn, keys } = Object;

const { values } = Array.prototype;
const { toString } = Function.prototype;

/** What to loop over, or spread, in the place of an array. */
export function items<T>(array: readonly T[]): IterableIterator<T> {
  return apply(values, array, []);
}

/** A function's text as V8 has it. */
export function textOf(fn: unknown): string {
  return apply(toString, fn, []);
}
