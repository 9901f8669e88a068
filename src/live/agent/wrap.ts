type Around = (call: () => unknown, args: unknown[], self: unknown) => unknown;

/** Puts `around` in front of a method. Its name, length and other properties show through. */
export function wrap(object: object, name: string, around: Around): void {
  const original = (object as Record<string, unknown>)[name];
  if (typeof original !== "function") return;
  const value = new Proxy(original, {
    apply: (target, self, args) => around(() => Reflect.apply(target, self, args), args, self),
  });
  const { enumerable } = Object.getOwnPropertyDescriptor(object, name) ?? {};
  Object.defineProperty(object, name, { value, enumerable, writable: true, configurable: true });
}

/** The same for one that only looks. */
export function observe(object: object, name: string, observer: (args: unknown[]) => void): void {
  wrap(object, name, (call, args) => (observer(args), call()));
}
