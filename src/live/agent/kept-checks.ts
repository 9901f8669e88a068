// Runs a patch's kept checks: looks for evidence that the program still uses what old code made,
// first in its data and then in its later calls.
import type { Patch, KeptCheck, UnitId } from "../protocol.js";
import { ask, tell } from "./ask.js";
import { items, nextTick, setTimeout } from "./builtins.js";
import { onceStartUp, withTask } from "./startup-tasks.js";
import { Evidence } from "./evidence.js";
import { type Calls, callersHere } from "./history.js";
import type { LiveModule } from "./module.js";

type ModuleOf = (key: string) => LiveModule;

/** How long an async caching caller may take to reach its call of the patched function. */
const GRACE_MS = 200;
/** A caller with a keyed cache is cleared after this many runs in a row that call the function. */
const CALLS_TO_CLEAR = 200;

/**
 * The function that ends each watch, by name. A later patch of the same function replaces the
 * watch.
 */
const watches = new Map<string, () => void>();

/** One kept check, from its patch until it is confirmed or cleared. */
class Watch {
  readonly #name: string;
  readonly #subject: string;
  readonly #tell: () => void;
  readonly #stops: (() => void)[] = [];

  constructor(patch: number, keptCheck: KeptCheck) {
    const { unit, when, notice } = keptCheck;
    this.#subject = `${unit.join()} `;
    this.#name = this.#subject + (when === "passed over" ? keptCheck.cachingCaller.join() : when);
    this.#tell = () => tell("kept", patch, notice);
    watches.get(this.#name)?.();
    watches.set(this.#name, this.end);
  }

  onCall(calls: Calls, watcher: () => void): void {
    this.#stops.push(calls.watch(watcher));
  }

  readonly end = (): void => {
    if (watches.get(this.#name) === this.end) watches.delete(this.#name);
    for (const stop of items(this.#stops)) stop();
  };

  readonly confirm = (): void => {
    if (watches.get(this.#name) !== this.end) return;
    // One notice is enough for a function, whatever else may have kept its work.
    watches.forEach((end, name) => name.startsWith(this.#subject) && end());
    this.#tell();
  };
}

/** Must run before the patched program does, while all its data still comes from the old code. */
export function runKeptChecks({ number, keptChecks }: Patch, moduleOf: ModuleOf): void {
  const evidence = new Evidence(moduleOf);
  const callsOf = (unit: UnitId): Calls => moduleOf(unit[0]).callsOf(unit[1]);
  for (const keptCheck of items(keptChecks)) {
    const calls = callsOf(keptCheck.unit);
    const watch = new Watch(number, keptCheck);
    const decide = (isKept: boolean): void => (isKept ? watch.confirm() : watch.end());
    switch (keptCheck.when) {
      case "called":
        watch.onCall(calls, watch.confirm);
        break;
      case "stored":
        decide(evidence.resultsIn(keptCheck.store)?.length !== 0);
        break;
      case "registered": {
        const { closures, named, methods } = keptCheck;
        const isReachable = evidence.hasClosureOf(closures) || evidence.hasListener(named);
        if (!isReachable || !methods) decide(isReachable);
        else {
          // The context of a request that is over may be reachable, and is never used again.
          for (const method of items(methods)) watch.onCall(callsOf(method), watch.confirm);
          watch.onCall(calls, watch.end);
        }
        break;
      }
      case "loop ends":
        watchLoops(watch, calls);
        break;
      case "passed over":
        watchCachingCaller(watch, keptCheck, calls, callsOf(keptCheck.cachingCaller), moduleOf);
    }
  }
}

function watchLoops(watch: Watch, calls: Calls): void {
  const tasks = calls.tasks.filter(({ isRepeating }) => isRepeating);
  for (const task of items(tasks)) onceStartUp(task, watch.confirm);
  // A package's loop that calls the new code is a job worker, so its end will not count as
  // start-up.
  if (tasks.every(({ isInLoop }) => !isInLoop)) watch.onCall(calls, watch.end);
}

function watchCachingCaller(
  watch: Watch,
  { cachingCaller, suspends, store }: KeptCheck & { when: "passed over" },
  calls: Calls,
  cachingCallerCalls: Calls,
  moduleOf: ModuleOf,
): void {
  const results = (): unknown[] | undefined => new Evidence(moduleOf).resultsIn(store);
  // Finding a class's instances is slow, so it is put off until a notice is about to be sent.
  const old = store.reader?.of === "instance" ? undefined : results();
  if (old?.length === 0) return watch.end();
  const holdsOld = (): boolean => {
    const held = results();
    return !held || (old ? old.some((each) => held.includes(each)) : held.length > 0);
  };
  /** Runs of the caching caller, and how many of them have called the patched function. */
  let runs = 0;
  let made = 0;
  let isDecided = false;
  watch.onCall(cachingCallerCalls, () => {
    const run = ++runs;
    const check = (): void => {
      if (isDecided || made >= run) return;
      isDecided = true;
      if (holdsOld()) watch.confirm();
      else watch.end();
    };
    withTask(undefined, () => (suspends ? setTimeout(check, GRACE_MS).unref() : nextTick(check)));
  });
  watch.onCall(calls, () => {
    if (made >= runs || !ask("within", cachingCaller, callersHere())) return;
    // A store that holds a single result has now been refilled by the new code.
    if (++made >= (store.isKeyed ? CALLS_TO_CLEAR : 1)) {
      isDecided = true;
      watch.end();
    }
  });
}
