import { apply, defineProperty, getOwnPropertyDescriptor } from "./builtins.js";

type Around = (call: () => unknown, args: unknown[], self: unknown) => unknown;

/**
 * Puts `around` in front of a method. Its name, length and other properties show through. Returns
 * false if there is no such method, or the object is frozen.
 */
export function wrap(object: object, name: string, around: Around): boolean {
  const original = (object as Record<string, unknown>)[name];
  if (typeof original !== "function") return false;
  const value = new Proxy(original, {
    apply: (target, self, args) => around(() => apply(target, self, args), args, self),
  });
  const { enumerable } = getOwnPropertyDescriptor(object, name) ?? {};
  return defineProperty(object, name, { value, enumerable, writable: true, configurable: true });
}

/** Like `wrap`, for an observer that runs before the method and cannot change its result. */
export function observe(
  object: object,
  name: string,
  observer: (args: unknown[], self: unknown) => void,
): boolean {
  return wrap(object, name, (call, args, self) => (observer(args, self), call()));
}
