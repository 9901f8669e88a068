// `child_process.fork` and `cluster.fork` in a live program. A waiting process forks the children
// that the last start-up did, so that they load their packages early too. When the program makes
// the same call again, it is given that child.
import childProcess, { type ChildProcess, type ForkOptions } from "node:child_process";
import { channel } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { optionsIndex, restorePreload } from "../../run/fork-flags.js";
import { type Mode, MODE_VARIABLE } from "../pipes.js";
import type { ForkCall } from "../preloading.js";
import { tell } from "./ask.js";
import { apply, nextTick, stringify } from "./builtins.js";
import { currentTask } from "./startup-tasks.js";
import { noteChild } from "./children.js";
import { envChanges, withChanges } from "./packages/environment.js";
import { wrap } from "./wrap.js";

interface EarlyChild {
  call: ForkCall;
  child: ChildProcess;
  /**
   * Node's internal messages, such as a cluster worker's `online`. Node itself buffers the other
   * messages until there is a listener.
   */
  messages: unknown[][];
}

const HOLD_MESSAGES = fileURLToPath(new URL("./hold-messages.cjs", import.meta.url));

const { fork } = childProcess;
let early: EarlyChild[] = [];

/** Must run before `observeChildren`, which should not see a child until the program forks it. */
export function forkEarly(call: ForkCall): void {
  const env = { ...withChanges(call.env), [MODE_VARIABLE]: "wait" satisfies Mode };
  const child = fork(call.module, call.args, { ...call.options, env });
  const messages: unknown[][] = [];
  child.on("internalMessage", (...args: unknown[]) => messages.push(args)).on("error", () => {});
  if (child.pid === undefined) return;
  setRef(child, "unref");
  early.push({ call, child, messages });
  tell("forkedEarly", child.pid, call);
}

/** Forgets the early children that are not in `pids`, since srcd has ended them. */
export function keepEarlyChildren(pids: number[]): void {
  early = early.filter(({ child }) => pids.includes(child.pid!));
}

function setRef(child: ChildProcess, method: "ref" | "unref"): void {
  for (const each of [child, child.channel, ...(child.stdio as (Socket | null)[])])
    each?.[method]?.();
}

/** `preload` is the URL of the module that starts an agent. */
export function observeForks(preload: string): void {
  wrap(childProcess, "fork", (call, args) => {
    restorePreload(args, preload);
    const at = optionsIndex(args);
    let options = (args[at] ?? {}) as ForkOptions;
    if (options.env?.["NODE_UNIQUE_ID"] && options.execArgv?.includes(preload))
      args[at] = options = {
        ...options,
        execArgv: ["--require", HOLD_MESSAGES].concat(options.execArgv),
      };
    const described = currentTask()
      ? describe(args[0], at === 2 ? args[1] : [], options)
      : undefined;
    const child = (described && takeEarly(described)) ?? (call() as ChildProcess);
    if (described?.options.execArgv.includes(preload) && child.pid !== undefined)
      tell("forked", child.pid, described);
    return child;
  });
}

/** Undefined for a call that cannot be made ahead of time. */
function describe(module: unknown, args: unknown, given: ForkOptions): ForkCall | undefined {
  const { env = process.env, cwd = process.cwd(), execArgv = process.execArgv, ...rest } = given;
  const isPlain = (value: unknown): boolean =>
    Array.isArray(value) ? value.every(isPlain) : value === null || typeof value !== "object";
  const isSimple = isPlain([module, args, cwd, execArgv, Object.values(rest)]);
  if (!isSimple || rest.detached || rest.timeout) return undefined;
  return {
    module: module as string,
    args: (args ?? []) as string[],
    options: { ...rest, cwd: cwd as string, execArgv },
    env: envChanges(env),
  };
}

function takeEarly(call: ForkCall): ChildProcess | undefined {
  const wanted = stringify(call);
  const found = early.find((each) => stringify(each.call) === wanted);
  early = early.filter((each) => each !== found);
  if (!found?.child.connected) return undefined;
  const { child, messages } = found;
  // The first listener is Node's own, which passes sockets between parent and child.
  child.off("internalMessage", child.listeners("internalMessage").at(-1) as () => void);
  child.removeAllListeners("error");
  setRef(child, "ref");
  channel("child_process").publish({ process: child });
  const { stdio = (call.options as ForkOptions).silent ? "pipe" : "inherit" } =
    call.options as ForkOptions;
  noteChild(child, { stdio });
  nextTick(() => {
    child.emit("spawn");
    messages.forEach((args) =>
      apply(child.emit, child, ["internalMessage" as unknown].concat(args)),
    );
  });
  return child;
}
