// Runs a program in srcd's own process, which saves starting Node a second time. The program finds
// what it would after `node --import <preload> <entry>`.
import Module from "node:module";
import { resolve } from "node:path";
import type { Program } from "./child.js";
import { hasSoundHooks } from "./node-version.js";

/** Node reads its flags only as it starts, and older versions need `--import` to see an entry's imports. */
export function canRunHere({ nodeFlags }: Program): boolean {
  return nodeFlags.length + process.execArgv.length === 0 && hasSoundHooks();
}

/** The program starts once srcd's own entry has finished, and owns the process from then on. */
export async function runHere({ entry, args }: Program, preload: string): Promise<void> {
  process.argv.splice(1, Infinity, resolve(entry), ...args);
  // `child_process.fork` passes these on.
  process.execArgv.push("--import", preload);
  passToWorkers(["--import", preload]);
  await import(preload);
  setImmediate(() => Module.runMain());
}

/** A worker inherits the flags that Node really had, and not `process.execArgv`. */
function passToWorkers(execArgv: string[]): void {
  const threads = process.getBuiltinModule("worker_threads");
  const Worker = new Proxy(threads.Worker, {
    construct: (target, [script, options], newTarget) =>
      Reflect.construct(
        target,
        [script, options?.execArgv ? options : { ...options, execArgv }],
        newTarget,
      ),
  });
  Object.assign(threads, { Worker });
  Module.syncBuiltinESMExports();
}
