import { types } from "node:util";
import { apply, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } from "./builtins.js";

/**
 * Whether a variable still holds what its declaration gives. Unlike `isDeepStrictEqual` it calls no
 * getter, and treats two evaluations of one function as equal. Opaque values count as different.
 */
export function isSameData(held: unknown, fresh: unknown): boolean {
  if (Object.is(held, fresh)) return true;
  if (Object(held) !== held || Object(fresh) !== fresh || typeof held !== typeof fresh)
    return false;
  const { 0: a, 1: b } = [held as object, fresh as object];
  if (types.isProxy(a) || types.isWeakMap(a) || types.isWeakSet(a)) return false;
  if (getPrototypeOf(a) !== getPrototypeOf(b)) return false;
  if (types.isRegExp(a) || a instanceof URL) return `${a}` === `${b}`;
  if (types.isMap(a) || types.isSet(a)) {
    const entriesOf = (each: object): unknown[] => [...apply(a.entries, each, [])];
    if (!isSameData(entriesOf(a), entriesOf(b))) return false;
  }
  const keysOf = (each: object): (string | symbol)[] =>
    ownKeys(each).filter(
      (key) =>
        typeof each !== "function" ||
        key === "name" ||
        getOwnPropertyDescriptor(each, key)!.enumerable,
    );
  const keys = keysOf(a);
  return (
    keys.length === keysOf(b).length &&
    keys.every((key) => {
      const theirs = getOwnPropertyDescriptor(b, key);
      return !!theirs && isSameData(getOwnPropertyDescriptor(a, key)!.value, theirs.value);
    })
  );
}
