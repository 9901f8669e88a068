// A stream's operators and `Readable.from` are loops inside Node. Like any loop that start-up
// began, they count as start-up only once they have ended.
import { Readable } from "node:stream";
import { apply, items } from "./builtins.js";
import { Cause, currentCause, withCause } from "./causes.js";
import { isFollowing } from "./continuations.js";
import { observe, wrap } from "./wrap.js";

const OPERATORS = ["every", "filter", "find", "flatMap", "forEach", "map", "reduce", "some"];

/** Gives a function that runs an action as a turn of the stream's loop. */
function turnsOf(stream: Readable, parent: Cause): (action: () => unknown) => unknown {
  const cause = new Cause(parent, () => !stream.destroyed && !stream.readableEnded);
  return (action) => (currentCause() && isFollowing() ? withCause(cause, action) : action());
}

export function followStreams(): void {
  for (const name of items(OPERATORS)) {
    observe(Readable.prototype, name, (args, stream) => {
      const cause = currentCause();
      const callback = args[0];
      if (!cause || typeof callback !== "function" || !(stream instanceof Readable)) return;
      const inTurn = turnsOf(stream, cause);
      args[0] = (...given: unknown[]) => inTurn(() => apply(callback, undefined, given));
    });
  }
  wrap(Readable, "from", (call) => {
    const stream = call() as Readable;
    const cause = currentCause();
    if (cause) wrap(stream, "_read", turnsOf(stream, cause));
    return stream;
  });
}
