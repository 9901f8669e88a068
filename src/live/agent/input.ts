// srcd reads keys from the terminal only until the program wants to read from it.
import { isatty, ReadStream } from "node:tty";
import { isMainThread } from "node:worker_threads";
import { ask } from "./ask.js";
import { wrap } from "./wrap.js";

let isClaimed = !isMainThread || !isatty(0);

/** Takes the terminal over from srcd, and returns what was typed for the program so far. */
export function claimInput(): string {
  if (isClaimed) return "";
  isClaimed = true;
  return ask("input");
}

export function observeInput(): void {
  if (isClaimed) return;
  wrap(ReadStream.prototype, "_read", (call, _, stream) => {
    const typed = claimInput();
    return typed ? (stream as ReadStream).push(typed) : call();
  });
}
