// The part of live patching that runs inside the program. It holds no compiler and no source map.
import { Socket } from "node:net";
import { inspect } from "node:util";
import { installHooks } from "../../run/install.js";
import { LoadError } from "../../run/provider.js";
import { frameLocator } from "../../runtime/frames.js";
import { createLocation } from "../../runtime/location.js";
import { stackRuntime } from "../../runtime/stack.js";
import { onMessage } from "../messages.js";
import { type Mode, type Order, ORDER_FD } from "../pipes.js";
import { AGENT, type ModuleFacts } from "../protocol.js";
import { tell } from "./ask.js";
import { withCause } from "./causes.js";
import { beginBoot, endBoot } from "./following.js";
import { LiveFrames } from "./frames.js";
import { LiveModule } from "./module.js";
import { obey } from "./orders.js";
import { children, type Observer, observeOutside } from "./outside.js";
import { disguiseFunctions } from "./sources.js";
import { type Evaluate, observeListings } from "./stations.js";
import { disguiseTraces } from "./traces.js";

/** Asynchronous resources that show from outside, or that would go off while a process waits. */
const EFFECTS =
  /^(?:output|Timeout|WORKER|FSEVENTWRAP|STATWATCHER|QUERYWRAP|GETADDRINFOREQWRAP|(?:TCP|UDP|PIPE[CS])\w*)$/;

export async function startAgent(mode: Mode): Promise<void> {
  /** Whether packages have loaded with no effect. It is settled once the user's code runs. */
  let isQuiet = true;
  let observer: Observer | undefined;
  let hasStarted = false;
  const onOpen = (isInert: boolean): void => {
    if (!isInert) observer = undefined;
    if (hasStarted) return;
    hasStarted = true;
    endBoot();
    withCause(undefined, () =>
      setImmediate(() => tell("started", { isQuiet, isDebugged: isDebugged() })),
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
  Object.defineProperty(globalThis, AGENT, { value: { link, module: moduleOf } });

  stackRuntime(frameLocator, createLocation, undefined, "").answerWith(frames);
  disguiseTraces(frames.translate);
  reportUncaught();
  const forgetSources = disguiseFunctions();
  const afterPatch = (): void => {
    frames.refresh();
    forgetSources();
  };
  const channel = new Socket({ fd: ORDER_FD }).unref();
  onMessage<Order>(channel, (order) => void obey(order, { modules, moduleOf, afterPatch }));
  // srcd was killed, and so cannot end them itself.
  channel.on("close", () => children.forEach(endQuietly));

  observeOutside({ effect: () => observer?.effect(), read: (path) => observer?.read(path) });
  observeListings();
  await installHooks({ url: new URL("./provider.js", import.meta.url).href, data: mode });
  const waiting = mode === "wait" ? new (await import("./waiting.js")).Waiting() : undefined;
  beginBoot((type) => EFFECTS.test(type) && observer?.effect());
  observer = waiting;
  await waiting?.wait();
  observer = { effect: () => (isQuiet = false), read: () => {} };
}

function endQuietly(pid: number): void {
  try {
    process.kill(pid);
  } catch {
    // It has ended already.
  }
}

function isDebugged(): boolean {
  return process.features.inspector && process.getBuiltinModule("inspector").url() !== undefined;
}

/** Node would head its report with a line of the running script, which is not a line of the source. */
function reportUncaught(): void {
  process.on("uncaughtExceptionMonitor", (error) => {
    if (
      process.listenerCount("uncaughtException") > 0 ||
      process.hasUncaughtExceptionCaptureCallback()
    )
      return;
    // The program's own monitors go first.
    process.once("uncaughtException", () => {
      // srcd has shown a compile error already.
      if (!LoadError.is(error))
        process.stderr.write(`${inspect(error, { colors: process.stderr.isTTY })}\n`);
      process.exit(1);
    });
  });
}
