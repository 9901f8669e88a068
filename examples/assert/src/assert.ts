import { callerSrc, type SourceLocation } from "srcd";

// The compiler passes `at` from each caller's table, so this needs no stack and no source map.
export function assert(ok: boolean, message: string, at: SourceLocation = callerSrc()): asserts ok {
  if (!ok) throw new Error(`${at}: assertion failed in ${at.fnName}: ${message}`);
}
