// Lets an async shell's promise settle in the same microtask as an unpatched function's would.
// Awaiting the patch would take one more, so the patch says when it ends: see
// `code/async-patch.ts`.
import { apply } from "./builtins.js";

type Settle = (value: unknown) => void;

const { then } = Promise.prototype;

/** The call that a shell has begun, until the patch's first line claims it with `take`. */
let begun: AsyncCall | undefined;

/** One call of a patched async function. */
export class AsyncCall {
  /** What the patch returns or throws. The patch's own code sets this and `hasThrown`. */
  value: unknown = undefined;
  hasThrown: boolean = false;
  /**
   * Identifies the function. Absent if the calling shell is not async, and so needs only the
   * patch's promise.
   */
  readonly #owner: object | undefined;
  readonly #outer: AsyncCall | undefined = begun;
  #isOver: boolean = false;
  #onEnd: (() => void) | undefined = undefined;

  private constructor(owner: object | undefined) {
    this.#owner = owner;
  }

  /** For a shell, just before it calls the patch. */
  static begin(owner: object): AsyncCall {
    return (begun = new AsyncCall(owner));
  }

  /** For the patch's first line. Its parameters' defaults may have made other calls in between. */
  static take(owner: object): AsyncCall {
    if (!begun || begun.#owner !== owner) return new AsyncCall(undefined);
    const call = begun;
    begun = undefined;
    return call;
  }

  /** For the patch's last line, which returns the result. */
  end(): unknown {
    if (!this.#owner) return this.#outcome();
    this.#isOver = true;
    return this.#onEnd?.();
  }

  /**
   * What the shell returns. Returning a thenable is the only way for an async function to expose
   * the functions that settle its promise.
   */
  result(promise: Promise<unknown>): unknown {
    begun = this.#outer;
    if (this.#isOver) return this.#outcome();
    return {
      then: (resolve: Settle, reject: Settle): void => {
        this.#onEnd = () => (this.hasThrown ? reject : resolve)(this.value);
        if (this.#isOver) this.#onEnd();
        // This passes on an error in the parameters, and V8 follows it to make a stack trace.
        else apply(then, promise, [resolve, reject]);
      },
    };
  }

  #outcome(): unknown {
    if (this.hasThrown) throw this.value;
    return this.value;
  }
}
