// Watches for a sign that the program still uses what old code made.
import type { Suspicion, UnitId } from "../protocol.js";
import { ask, tell } from "./ask.js";
import { onceStartUp, withCause } from "./causes.js";
import { type Calls, stackHere } from "./history.js";

/** How long a keeper that awaits may take to get to the call. */
const GRACE_MS = 200;
/** A keeper that has made the call so many times running keeps nothing, and is left in peace. */
const ACQUITTAL = 200;

/** How to call each off. A later patch of the same function takes its place. */
const open = new Map<string, () => void>();

export function suspect(
  suspicion: Suspicion,
  patch: number,
  callsOf: (unit: UnitId) => Calls,
): void {
  const calls = callsOf(suspicion.unit);
  const subject = suspicion.unit.join();
  const name = `${subject} ${suspicion.when === "passed over" ? suspicion.keeper : suspicion.when}`;
  const stops: (() => void)[] = [];
  const end = (): void => {
    open.delete(name);
    for (const stop of stops) stop();
  };
  const say = (): void => {
    if (open.get(name) !== end) return;
    // One notice is enough for a function, whatever else may have kept its work.
    for (const [each, stop] of open) if (each.startsWith(`${subject} `)) stop();
    tell("kept", patch, suspicion.notice);
  };
  open.get(name)?.();
  open.set(name, end);
  if (suspicion.when === "called") return void stops.push(calls.watch(say));
  if (suspicion.when === "loop ends") {
    return calls.causes
      .filter(({ isRepeating }) => isRepeating)
      .forEach((cause) => onceStartUp(cause, say));
  }

  const { keeper, suspends } = suspicion;
  /** Runs of the keeper, and how many of them have made the call. */
  let [runs, made] = [0, 0];
  const onRun = (): void => {
    const run = ++runs;
    const check = (): void =>
      made < run ? say() : made >= ACQUITTAL && open.get(name) === end ? end() : undefined;
    withCause(undefined, () =>
      suspends ? void setTimeout(check, GRACE_MS).unref() : process.nextTick(check),
    );
  };
  const onCall = (): void => {
    if (made < runs && ask("within", keeper, stackHere().positions)) made++;
  };
  stops.push(callsOf(keeper).watch(onRun), calls.watch(onCall));
}
