// What `import "srcd"` gives code that srcd did not compile. The compiler replaces these calls.
import { frameLocator } from "./runtime/frames.js";
import { createLocation, type SourceLocation } from "./runtime/location.js";
import { stackRuntime } from "./runtime/stack.js";

export type { SourceLocation };

const runtime = stackRuntime(frameLocator, createLocation, undefined, "");

/** The location of this call. */
export function src(): SourceLocation {
  return runtime.locate(src, 0);
}

/**
 * The location of the call to the current function, or of the one `depth` frames up.
 * As a parameter's default it costs nothing wherever the compiler can see the call.
 */
export function callerSrc(depth: number = 1): SourceLocation {
  return runtime.locate(callerSrc, depth);
}

/** The caller's position in the compiled output, for `srcd resolve` to turn into a source position. */
export function returnAddress(): string {
  return runtime.address(returnAddress);
}

/** The absolute path of a location's file. */
export function resolveSource(location: Pick<SourceLocation, "module" | "file">): string {
  return runtime.resolveSource(location);
}
