// A method's caller cannot know which function it will reach. So each function that takes a
// location is marked where it is defined, and a caller passes its entry only to one that has the
// mark. The entry is an ordinary argument: nothing is left waiting for the wrong function to find.

/** What compiled code needs to pass a location to a method. It keeps no state. */
export interface MethodRuntime {
  /** Marks members of `holder`, and returns it. Each key is followed by positions, as in `"1,3"`. */
  mark<T>(holder: T, ...members: string[]): T;
  /** The positions at which this very function takes a location. `name` is for the error. */
  takes(callee: unknown, name: string): string;
  /** Calls `callee` from the caller's own frame, without reading its `call` property. */
  invoke(callee: unknown, receiver: unknown, ...args: unknown[]): unknown;
}

export function methodRuntime(): MethodRuntime {
  // The number changes with the mark's shape, as versions of srcd may meet. A `WeakMap` would hide
  // the mark from a proxy, but costs several times as much at each call.
  const key = Symbol.for("srcd.takes.1");
  const { isArray } = Array;
  type Marked = { [key]?: { callee: unknown; positions: string } };

  function mark<T>(holder: T, ...members: string[]): T {
    for (let i = 0; i < members.length; i += 2) {
      const callee = (holder as Record<string, unknown>)[members[i]!];
      // In CommonJS, an export that is read before it is set is `undefined`.
      if (typeof callee !== "function") continue;
      const value = Object.assign([], { callee, positions: members[i + 1] });
      Reflect.defineProperty(callee, key, { value });
    }
    return holder;
  }

  function takes(callee: unknown, name: string): string {
    if (typeof callee !== "function") refuse(name);
    try {
      const found = (callee as Marked)[key];
      if (found === undefined || !isMark(found, callee)) return "";
      // A proxy, or a wrapper that copied every property, shows another function's mark.
      return found.callee === callee ? found.positions : "";
    } catch {
      // A proxy that expects only strings.
      return "";
    }
  }

  /**
   * A proxy may answer any key with another proxy, which must not see the mark's fields being read.
   * A mark is an array because that is quick to tell unseen. Earlier versions made plain objects.
   */
  function isMark(found: unknown, callee: unknown): boolean {
    if (isArray(found)) return true;
    return (
      typeof found === "object" &&
      Object.getOwnPropertyDescriptor(callee, key)?.configurable === false
    );
  }

  /** The error that the call itself would have thrown. */
  function refuse(name: string): never {
    const error = new TypeError(`${name} is not a function`);
    if (Error.captureStackTrace) Error.captureStackTrace(error, takes);
    throw error;
  }

  const { call } = Function.prototype;
  return { mark, takes, invoke: call.bind(call) };
}
