// Makes stack traces and `toString()` show the program as it was written, and not its shells.
import { inspect } from "node:util";
import { LoadError } from "../../run/provider.js";
import type { Frame } from "../../runtime/stack.js";
import { MARK } from "../protocol.js";
import { ask } from "./ask.js";
import type { LiveFrames } from "./frames.js";

function describe(frame: Frame, frames: LiveFrames): string {
  const answer = frames.answer(frame);
  if (answer === "unknown") return "<code that has since been edited>";
  if (typeof answer === "string") return String(frame);
  const { fnName, line, column } = answer.fields;
  return `${frame.isAsync() ? "async " : ""}${fnName} (${answer.path}:${line}:${column})`;
}

function headline(error: Error & { code?: unknown }): string {
  const { code, name, message } = error;
  const isNodeError = typeof code === "string" && code.startsWith("ERR_");
  return isNodeError ? `${name} [${code}]: ${message}` : Error.prototype.toString.call(error);
}

export function disguiseTraces(frames: LiveFrames): void {
  Error.prepareStackTrace = (error, stack) =>
    [headline(error), ...frames.visible(stack).map((frame) => describe(frame, frames))].join(
      "\n    at ",
    );
  // Node would head its report with a line of the running script, which is not a line of the source.
  process.on("uncaughtExceptionMonitor", (error) => {
    if (
      process.listenerCount("uncaughtException") > 0 ||
      process.hasUncaughtExceptionCaptureCallback()
    )
      return;
    // The program's own monitors go first.
    process.once("uncaughtException", () => {
      // srcd has shown a compile error already.
      if (!LoadError.is(error))
        process.stderr.write(`${inspect(error, { colors: process.stderr.isTTY })}\n`);
      process.exit(1);
    });
  });
}

/** Returns the function to call after a patch. */
export function disguiseFunctions(): () => void {
  const { toString: native } = Function.prototype;
  const sources = new Map<string, string | null>();
  const { toString } = {
    toString(this: unknown): string {
      const text: string = native.call(this === toString ? native : this);
      const at = text.indexOf(MARK);
      const [, file, id] =
        (at >= 0 && /^(\d+):(\d+)\*/.exec(text.slice(at + MARK.length, at + 64))) || [];
      if (file === undefined) return text;
      const isClass = /^class\b/.test(text) && Object.hasOwn(this as object, "prototype");
      const key = [file, id, isClass].join();
      if (!sources.has(key)) sources.set(key, ask("source", Number(file), Number(id), isClass));
      return sources.get(key) ?? text;
    },
  };
  Object.defineProperty(Function.prototype, "toString", { value: toString });
  return () => sources.clear();
}
