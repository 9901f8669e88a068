// What a waiting process has loaded is still in V8's young generation, so the program's first
// allocations would pay for copying all of it. Collecting before the wait moves that cost there.

type Collect = (options: { type: "minor" }) => void;

export function collectYoungGeneration(): void {
  const collect = exposedCollector();
  // An object is moved to the old generation when it survives its second collection.
  collect({ type: "minor" });
  collect({ type: "minor" });
}

/** V8's `gc`, from a context of its own, so that the program's globals and flags stay as they are. */
function exposedCollector(): Collect {
  const { runInNewContext } = process.getBuiltinModule("vm");
  const { setFlagsFromString } = process.getBuiltinModule("v8");
  const present = runInNewContext("globalThis.gc") as Collect | undefined;
  if (present) return present;
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc") as Collect;
  setFlagsFromString("--no-expose-gc");
  return collect;
}
