// Tells srcd of the processes and threads that the program starts.
import childProcess, { type ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import type { Worker } from "node:worker_threads";
import { agentId, type Mode, MODE_VARIABLE } from "../pipes.js";
import { tell } from "./ask.js";
import { items } from "./builtins.js";
import { currentTask, setTask } from "./startup-tasks.js";
import { claimInput } from "./input.js";
import { observe, wrap } from "./wrap.js";

interface SpawnOptions {
  args?: string[];
  envPairs?: string[];
  stdio?: unknown;
  detached?: boolean;
}

/** The process ids of the program's children that are running. */
const children = new Set<number>();

/** Ends the program's children, for when srcd was killed and cannot do so itself. */
export function endChildren(): void {
  for (const pid of children) {
    try {
      process.kill(pid);
    } catch {
      // It has ended already.
    }
  }
}

function inheritsInput(stdio: unknown): boolean {
  const input: unknown = Array.isArray(stdio) ? stdio[0] : stdio;
  return input === "inherit" || input === 0 || (input as { fd?: number })?.fd === 0;
}

/** Called when a child begins to run. A child that was forked early was spawned long before. */
export function noteChild(child: ChildProcess, { stdio, detached }: SpawnOptions): void {
  const { pid } = child;
  const task = currentTask();
  // The child's exit belongs to start-up, even if Node reports it from a closing pipe's callback.
  if (task) child.prependOnceListener("close", () => setTask(task));
  if (inheritsInput(stdio)) claimInput();
  if (pid === undefined || detached) return;
  children.add(pid);
  tell("spawned", pid, true);
  if (!currentTask()) tell("startedLater", agentId(pid, 0));
  child.once("exit", () => children.delete(pid) && tell("spawned", pid, false));
}

/** `preload` is the URL of the module that starts an agent. */
export function observeChildren(preload: string): void {
  wrap(childProcess.ChildProcess.prototype, "spawn", (call, args, child) => {
    const options = args[0] as SpawnOptions | undefined;
    if (options?.detached && options.args?.includes(preload))
      options.envPairs?.push(`${MODE_VARIABLE}=${"detached" satisfies Mode}`);
    const result = call();
    noteChild(child as ChildProcess, options!);
    return result;
  });
  for (const name of ["execFileSync", "execSync", "spawnSync"]) {
    observe(childProcess, name, (args) => {
      for (const each of items(args))
        if (inheritsInput((each as SpawnOptions | undefined)?.stdio)) claimInput();
    });
  }
  subscribe("worker_threads", (message) => {
    const { threadId } = (message as { worker: Worker }).worker;
    if (!currentTask()) tell("startedLater", agentId(process.pid, threadId));
  });
}
