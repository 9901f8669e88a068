// A stream's operators and `Readable.from` are loops inside Node. Like any loop that start-up
// began, they count as start-up only once they have ended.
import { Readable } from "node:stream";
import { apply, items } from "./builtins.js";
import { StartupTask, currentTask, withTask } from "./startup-tasks.js";
import { isFollowing } from "./continuations.js";
import { observe, wrap } from "./wrap.js";

const OPERATORS = ["every", "filter", "find", "flatMap", "forEach", "map", "reduce", "some"];

/** Gives a function that runs an action as an iteration of the stream's loop. */
function turnsOf(stream: Readable, parent: StartupTask): (action: () => unknown) => unknown {
  const task = new StartupTask(parent, () => !stream.destroyed && !stream.readableEnded);
  return (action) => (currentTask() && isFollowing() ? withTask(task, action) : action());
}

export function followStreams(): void {
  for (const name of items(OPERATORS)) {
    observe(Readable.prototype, name, (args, stream) => {
      const task = currentTask();
      const callback = args[0];
      if (!task || typeof callback !== "function" || !(stream instanceof Readable)) return;
      const inTurn = turnsOf(stream, task);
      args[0] = (...given: unknown[]) => inTurn(() => apply(callback, undefined, given));
    });
  }
  wrap(Readable, "from", (call) => {
    const stream = call() as Readable;
    const task = currentTask();
    if (task) wrap(stream, "_read", turnsOf(stream, task));
    return stream;
  });
}
