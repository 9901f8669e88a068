// Collects V8's young generation at a time when nobody is waiting for the process.

type Collect = (options: { type: "minor" }) => void;

let collect: Collect | undefined;

export function collectYoungGeneration(): void {
  (collect ??= exposedCollector())({ type: "minor" });
}

/** V8's `gc`, from a context of its own, so that the program's globals and flags stay as they are. */
function exposedCollector(): Collect {
  const { runInNewContext } = process.getBuiltinModule("vm");
  const { setFlagsFromString } = process.getBuiltinModule("v8");
  const present = runInNewContext("globalThis.gc") as Collect | undefined;
  if (present) return present;
  setFlagsFromString("--expose-gc");
  const exposed = runInNewContext("gc") as Collect;
  setFlagsFromString("--no-expose-gc");
  return exposed;
}
