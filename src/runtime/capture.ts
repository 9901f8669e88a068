export type Frame = NodeJS.CallSite;

export type Callable = (...args: never[]) => unknown;

/** Up to `count` frames, from the one that called `below`. None where the engine will not say. */
export function captureFrames(below: Callable, count: number): Frame[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const hadHook = "prepareStackTrace" in Error;
  const hadLimit = "stackTraceLimit" in Error;
  try {
    Error.stackTraceLimit = count;
    Error.prepareStackTrace = (_, frames) => frames;
    const holder: { stack?: unknown } = {};
    Error.captureStackTrace(holder, below);
    const { stack } = holder;
    return Array.isArray(stack) ? stack : [];
  } catch {
    return [];
  } finally {
    // `Reflect` does not throw if `Error` is frozen.
    if (hadLimit) Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
    else Reflect.deleteProperty(Error, "stackTraceLimit");
    if (hadHook) Reflect.set(Error, "prepareStackTrace", prepareStackTrace);
    else Reflect.deleteProperty(Error, "prepareStackTrace");
  }
}

/** V8's built-ins and Node's own modules. */
export function isNative(frame: Frame): boolean {
  const name = frame.getFileName();
  return name ? name.startsWith("node:") : !frame.isEval();
}

/** Whether the frame runs this text. A file may have been rebuilt since it was loaded. */
export function isRunning(frame: Frame, code: string): boolean {
  const crypto = process.getBuiltinModule("crypto");
  return [code, code.replace(/^\uFEFF/, "")].some(
    (text) => crypto.createHash("sha256").update(text).digest("hex") === frame.getScriptHash(),
  );
}
