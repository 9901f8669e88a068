// Stands between V8 and whoever formats a stack trace, so that all of them see the program as it
// was written: at its current source positions, and without the frames that only hand over to a
// patch.
import { runInNewContext } from "node:vm";
import type { Frame } from "../../runtime/stack.js";
import type { FramePosition } from "../protocol.js";
import { apply, defineProperty, getPrototypeOf, ownKeys, set } from "./builtins.js";

type Format = (error: Error, frames: Frame[]) => unknown;

/** This folder's own frames are no part of the program. */
export const AGENT_URL: string = new URL(".", import.meta.url).href;

let isRaw = false;
const asIs: Format = (_, frames) => frames;
const { toString: describe } = Error.prototype;
/** A frozen `Error` cannot be asked for frames, but that of another context can. */
const Tracer: ErrorConstructor = Object.isFrozen(Error)
  ? Object.assign(runInNewContext("Error"), { prepareStackTrace: asIs })
  : Error;
const { captureStackTrace } = Tracer;

export function framePositionOf(frame: Frame): FramePosition | undefined {
  const name = frame.getScriptNameOrSourceURL();
  if (!name || name.startsWith("node:") || name.startsWith(AGENT_URL)) return undefined;
  return [name, frame.getLineNumber()!, frame.getColumnNumber()!];
}

/** The stack as V8 has it. */
export function rawFrames(count: number): Frame[] {
  const { stackTraceLimit } = Tracer;
  isRaw = true;
  set(Tracer, "stackTraceLimit", count);
  try {
    // Node asks the `Error` of the context that made the object.
    const error: { stack?: unknown } = Tracer === Error ? {} : new Tracer();
    captureStackTrace(error, rawFrames);
    return Array.isArray(error.stack) ? error.stack : [];
  } catch {
    return [];
  } finally {
    isRaw = false;
    set(Tracer, "stackTraceLimit", stackTraceLimit);
  }
}

/** Node marks its own errors with a symbol, which is on the prototype in some versions. */
function isNodeError(error: object | null): boolean {
  const isMark = (key: string | symbol): boolean =>
    typeof key === "symbol" && key.description === "kIsNodeError";
  return !!error && (ownKeys(error).some(isMark) || isNodeError(getPrototypeOf(error)));
}

function headline(error: Error & { code?: unknown }): string {
  return "code" in error && isNodeError(error)
    ? `${error.name} [${error.code}]: ${error.message}`
    : apply(describe, error, []);
}

/** `translate` must give frames that it has already translated back as they are. */
export function mapStackTraces(translate: (frames: Frame[]) => Frame[]): void {
  const standard: Format = (error, frames) =>
    [headline(error) as unknown].concat(frames).join("\n    at ");
  const wrappers = new WeakMap<Format, Format>();
  const wrapperOf = (format: Format): Format => {
    if (!wrappers.has(format)) {
      const wrapper: Format = (error, frames) => apply(format, Error, [error, translate(frames)]);
      wrappers.set(format, wrapper).set(wrapper, wrapper);
    }
    return wrappers.get(format)!;
  };
  let current = wrapperOf(standard);
  defineProperty(Error, "prepareStackTrace", {
    get: () => (isRaw ? asIs : current),
    set(format: unknown) {
      current = wrapperOf(typeof format === "function" ? (format as Format) : standard);
    },
    configurable: true,
  });
}
