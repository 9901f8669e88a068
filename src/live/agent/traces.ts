// Stands between V8 and whoever formats a stack trace, so that all of them see the program as it
// was written: at today's positions, and without the frames that only hand over to a patch.
import type { Frame } from "../../runtime/stack.js";
import type { FramePosition } from "../protocol.js";

type Format = (error: Error, frames: Frame[]) => unknown;

/** This folder's own frames are no part of the program. */
export const AGENT_URL: string = new URL(".", import.meta.url).href;

let isRaw = false;
const asIs: Format = (_, frames) => frames;

export function positionOf(frame: Frame): FramePosition | undefined {
  const name = frame.getScriptNameOrSourceURL();
  if (!name || name.startsWith("node:") || name.startsWith(AGENT_URL)) return undefined;
  return [name, frame.getLineNumber()!, frame.getColumnNumber()!];
}

/** The stack as V8 has it. */
export function rawFrames(count: number): Frame[] {
  const { stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  isRaw = true;
  // `Reflect` does not throw if `Error` is frozen.
  Reflect.set(Error, "stackTraceLimit", count);
  try {
    Error.captureStackTrace(holder, rawFrames);
    return Array.isArray(holder.stack) ? holder.stack : [];
  } catch {
    return [];
  } finally {
    isRaw = false;
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  }
}

function headline(error: Error & { code?: unknown }): string {
  const { code, name, message } = error;
  const isNodeError = typeof code === "string" && code.startsWith("ERR_");
  return isNodeError ? `${name} [${code}]: ${message}` : Error.prototype.toString.call(error);
}

/** `translate` must give frames that it has already translated back as they are. */
export function disguiseTraces(translate: (frames: Frame[]) => Frame[]): void {
  const standard: Format = (error, frames) => [headline(error), ...frames].join("\n    at ");
  const wrappers = new WeakMap<Format, Format>();
  const wrapperOf = (format: Format): Format => {
    if (!wrappers.has(format)) {
      const wrapper: Format = (error, frames) => format.call(Error, error, translate(frames));
      wrappers.set(format, wrapper).set(wrapper, wrapper);
    }
    return wrappers.get(format)!;
  };
  let current = wrapperOf(standard);
  Object.defineProperty(Error, "prepareStackTrace", {
    get: () => (isRaw ? asIs : current),
    set(format: unknown) {
      current = wrapperOf(typeof format === "function" ? (format as Format) : standard);
    },
    configurable: true,
  });
}
