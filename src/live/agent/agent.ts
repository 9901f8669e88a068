// The part of live patching that runs inside the program. It holds no compiler and no source map.
import { syncBuiltinESMExports } from "node:module";
import { inspect } from "node:util";
import { isMainThread } from "node:worker_threads";
import { conditionsFor } from "../../run/conditions.js";
import { explainFormatError } from "../../run/format-errors.js";
import { loadOwnModule } from "../../run/own-module.js";
import { LoadError } from "../../run/provider.js";
import { frameLocator } from "../../runtime/frames.js";
import { createLocation } from "../../runtime/location.js";
import { stackRuntime } from "../../runtime/stack.js";
import { onMessage } from "../../run/messages.js";
import type { Mode, Order } from "../pipes.js";
import type { Preparation } from "../preloading.js";
import { AGENT, type ModuleFacts, type UnitId } from "../protocol.js";
import { type Address, ask, openOrders, tell } from "./ask.js";
import { setImmediate } from "./builtins.js";
import { withTask } from "./startup-tasks.js";
import { endChildren, observeChildren } from "./children.js";
import { saveCodeCacheLater, useCodeCache } from "./code-cache.js";
import { observeFiles } from "./files.js";
import { beginBoot, endBoot } from "./following.js";
import { forkEarly, observeForks } from "./forks.js";
import { LiveFrames } from "./frames.js";
import { observeInput } from "./input.js";
import { LiveModule } from "./module.js";
import { handleOrder } from "./orders.js";
import type { EarlyPackages } from "./packages/early.js";
import { rememberEnv } from "./packages/environment.js";
import { noteEvaluated, observeHooks, observeLoads, setLoadListener } from "./packages/loader.js";
import { precompileImports } from "./packages/precompile.js";
import { StartUpLog } from "./packages/start-up-log.js";
import { installLiveHooks } from "./provider.js";
import { restoreToString } from "./sources.js";
import { type Evaluate, observeListings } from "./class-scopes.js";
import { mapStackTraces } from "./traces.js";

// Saved now, before a waiting process puts a guard on `process.kill`.
const { kill } = process;

export interface AgentOptions {
  mode: Mode;
  /** The URL of the module that starts an agent. */
  preload: string;
  /** Absent in the thread that srcd itself started, which has inherited its pipes. */
  address: Address | undefined;
}

/** Starts this thread's agent. The thread's pipe for questions must be connected already. */
export async function startAgent({ mode, preload, address }: AgentOptions): Promise<void> {
  await installLiveHooks(address);
  rememberEnv();
  const preparation = mode === "wait" ? await unlessFailing(prepare) : undefined;

  let log: StartUpLog | undefined;
  let hasStarted = false;
  const onOpen = (): void => {
    log?.endBatch();
    log?.reportSoon();
    if (hasStarted) return;
    hasStarted = true;
    endBoot();
    withTask(undefined, () =>
      setImmediate(() => {
        tell("started", { isDebugged: isDebugged() });
        saveCodeCacheLater();
      }),
    );
  };

  const modules = new Map<string, LiveModule>();
  const moduleOf = (key: string): LiveModule => {
    if (!modules.has(key)) modules.set(key, new LiveModule(key, onOpen));
    return modules.get(key)!;
  };
  const frames = new LiveFrames();
  const link = (facts: ModuleFacts, evaluate: Evaluate, meta?: ImportMeta): LiveModule => {
    frames.addScript(facts.path, meta?.url);
    return moduleOf(facts.key).link(facts, evaluate, meta);
  };
  const reached = (url: string): void => log?.reached(url);
  Object.defineProperty(globalThis, AGENT, {
    value: { link, module: moduleOf, evaluated: noteEvaluated, reached },
  });

  stackRuntime(frameLocator, createLocation, undefined, "").answerWith(frames);
  mapStackTraces(frames.translate);
  if (isMainThread) reportUncaught();
  const forgetSources = restoreToString();
  const afterPatch = (): void => {
    frames.refresh();
    forgetSources();
  };
  const orders = openOrders(address);
  const program = { modules, moduleOf, afterPatch, isCompiling: false };
  onMessage<Order>(orders, (order) => void handleOrder(order, program));
  orders.on("close", endChildren);
  process.once("exit", () => {
    log?.report(false);
    if (address) tell("ending", unitsThatRan(modules));
  });

  if (mode === "run" && !address)
    await precompileImports(process.argv[1]!, () => program.isCompiling);
  observeInput();
  observeChildren(preload);
  observeForks(preload);
  observeListings();
  observeHooks();
  const conditions = { esm: conditionsFor("import"), cjs: conditionsFor("require") };
  const { watched, logsPackages, codeCache } = ask("settings", conditions);
  observeFiles(watched);
  if (logsPackages && isMainThread) observeLoads();
  if (codeCache !== undefined) useCodeCache(codeCache);
  syncBuiltinESMExports();
  beginBoot();
  const early = preparation && (await unlessFailing(() => wait(preparation)));
  if (logsPackages && isMainThread)
    setLoadListener((log = new StartUpLog(early, preparation?.loads)));
}

function prepare(): Preparation {
  const preparation = ask("prepare");
  preparation.forks.forEach(forkEarly);
  return preparation;
}

async function wait(preparation: Preparation): Promise<EarlyPackages | undefined> {
  const url = new URL("./waiting.js", import.meta.url).href;
  const { waitToRun } = await loadOwnModule<typeof import("./waiting.js")>(url);
  return waitToRun(preparation);
}

/** A waiting process prints nothing, whatever goes wrong in it. */
async function unlessFailing<T>(action: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await action();
  } catch {
    // Either srcd has gone, or the run that replaces this process will hit the same error and show
    // it.
    return void kill(process.pid, "SIGKILL");
  }
}

function unitsThatRan(modules: Map<string, LiveModule>): UnitId[] {
  const ran: UnitId[] = [];
  modules.forEach((module, key) => {
    module.versions.forEach((_, id) => {
      const { duringStartUp, later } = module.callsOf(id).history;
      if (duringStartUp || later) ran.push([key, id]);
    });
  });
  return ran;
}

function isDebugged(): boolean {
  return process.features.inspector && process.getBuiltinModule("inspector").url() !== undefined;
}

function reportCrash(error: unknown): void {
  try {
    const isError = error instanceof Error;
    const message = isError ? `${error.name}: ${error.message}` : inspect(error);
    tell("crashed", { message, stack: isError ? String(error.stack) : "" });
  } catch {
    // srcd has gone, or a getter of the error's threw.
  }
}

/** Prints uncaught errors, since Node's own report starts with a line of compiled code. */
function reportUncaught(): void {
  process.on("uncaughtExceptionMonitor", (error) => {
    if (
      process.listenerCount("uncaughtException") > 0 ||
      process.hasUncaughtExceptionCaptureCallback()
    )
      return;
    // The program's own monitors go first.
    process.once("uncaughtException", () => {
      explainFormatError(error);
      // srcd has shown a compile error already.
      if (!LoadError.is(error)) {
        process.stderr.write(`${inspect(error, { colors: process.stderr.isTTY })}\n`);
        reportCrash(error);
      }
      process.exit(1);
    });
  });
}
