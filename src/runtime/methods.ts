// A method's caller cannot know which function it will reach. So each function that takes a
// location is marked where it is defined, and a caller passes its entry only to one that has the
// mark. The entry is an ordinary argument: nothing is left waiting for the wrong function to find.

/** What compiled code needs to pass a location to a method. It keeps no state. */
export interface MethodRuntime {
  /** Marks members of `holder`, and returns it. Each key is followed by positions, as in `"1,3"`. */
  mark<T>(holder: T, ...members: string[]): T;
  /**
   * Whether this very function takes a location at just these positions, and has the usual `call`,
   * through which V8 can inline it. `name` is for the error.
   */
  takes(callee: unknown, name: string, positions: string): boolean;
  /** Calls `callee` from the caller's own frame, without reading its `call` property. */
  invoke(callee: unknown, receiver: unknown, ...args: unknown[]): unknown;
}

export function methodRuntime(): MethodRuntime {
  // The number changes with the mark's shape, as versions of srcd may meet. A `WeakMap` would hide
  // the mark from a proxy, but costs several times as much at each call.
  const key = Symbol.for("srcd.takes.1");
  // A marked function also holds itself. That tells its mark from another function's, and from
  // whatever a proxy answers, without reading the mark: a proxy would see that.
  const self = Symbol.for("srcd.marked.1");
  type Marked = { [key]?: { callee: unknown; positions: string }; [self]?: unknown };

  function mark<T>(holder: T, ...members: string[]): T {
    for (let i = 0; i < members.length; i += 2) {
      const callee = (holder as Record<string, unknown>)[members[i]!];
      // In CommonJS, an export that is read before it is set is `undefined`.
      if (typeof callee !== "function") continue;
      Reflect.defineProperty(callee, key, { value: { callee, positions: members[i + 1] } });
      Reflect.defineProperty(callee, self, { value: callee });
    }
    return holder;
  }

  function takes(callee: unknown, name: string, positions: string): boolean {
    if (typeof callee !== "function") refuse(name);
    try {
      const found = (callee as Marked)[key];
      // A proxy may answer every key with itself.
      if (found === undefined || found === (callee as unknown)) return false;
      const owner = (callee as Marked)[self];
      const isOwn = owner === undefined ? hasOlderMark(callee) : owner === callee;
      return isOwn && found.positions === positions && callee.call === call;
    } catch {
      // A proxy that expects only strings.
      return false;
    }
  }

  /** Earlier versions of srcd mark a function under `key` alone. */
  function hasOlderMark(callee: object): boolean {
    const property = Object.getOwnPropertyDescriptor(callee, key);
    return property?.configurable === false && property.value.callee === callee;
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
