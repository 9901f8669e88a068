// Keeps a waiting process from doing anything that could be seen from outside it.
import { createHook } from "node:async_hooks";
import childProcess from "node:child_process";
import fs from "node:fs";
import Module from "node:module";
import net from "node:net";
import tty from "node:tty";
import workerThreads from "node:worker_threads";
import { clearTimeout } from "../builtins.js";
import { enableWithoutPromises } from "../continuations.js";
import { wrap } from "../wrap.js";

export interface GuardListener {
  /** The package that is loading has tried to do this, and it was not done. */
  prevented(what: string): void;
  /** The package is doing this, and only ending the process can stop it. */
  unstoppable(what: string): void;
  /** Nothing has caught this, and Node is about to print it. */
  threw(error: unknown): void;
  warned(announce: () => void): void;
}

/**
 * Resource types that are visible outside the process. Creating one means that a guard was missed.
 */
const VISIBLE =
  /^(?:WORKER|PROCESSWRAP|FSEVENTWRAP|STATWATCHER|QUERYWRAP|GET\w+REQWRAP|UDP\w*|TCP[CS]\w+|PIPE[CS]\w+)$/;

/** Thrown to a package that attempts a forbidden effect. */
export class Prevented extends Error {}

/**
 * Returns a function that lifts the guards. The wrappers then stay and only pass calls on, since
 * packages may have kept them.
 */
export function installGuards(listener: GuardListener): () => void {
  let isOn = true;
  const refuse = (what: string): never => {
    listener.prevented(what);
    throw new Prevented(what);
  };
  const forbid = (what: string, object: object, ...names: string[]): void => {
    for (const name of names) wrap(object, name, (call) => (isOn ? refuse(what) : call()));
  };
  // The package goes on, so that all of its imports are still loaded.
  const ignore = (what: string, object: object, name: string): void =>
    void wrap(object, name, (call) => (isOn ? (listener.prevented(what), true) : call()));

  const outputs = [process.stdout, process.stderr];
  for (const stream of outputs) ignore("prints", stream, "write");
  ignore("prints", process, "_rawDebug");
  ignore("sends a message", process, "send");
  forbid("opens a port", net.Server.prototype, "listen");
  forbid("connects", net.Socket.prototype, "connect");
  // Standard input begins a read as it is opened, before it has its `fd`, and Node stops that at
  // once.
  wrap(net.Socket.prototype, "_read", (call, _, socket) =>
    isOn && (socket as { fd?: number }).fd === 0 ? refuse("reads input") : call(),
  );
  forbid("changes the terminal", tty.ReadStream.prototype, "setRawMode");
  forbid("starts a process", childProcess.ChildProcess.prototype, "spawn");
  forbid("starts a process", childProcess, "execFileSync", "execSync", "spawnSync");
  forbid("changes the process", process, "abort", "chdir", "exit", "kill", "loadEnvFile");
  forbid("changes the process", process, "setgid", "setuid", "setSourceMapsEnabled");
  forbid("hooks the module loader", Module, "register", "registerHooks");
  forbid("watches files", fs, "watch", "watchFile");
  for (const object of [fs, fs.promises]) {
    const names = ["chmod", "chown", "utimes"];
    forbid("writes a file", object, ...names, ...names.map((name) => `${name}Sync`));
  }
  if (process.features.inspector)
    forbid("opens a port", process.getBuiltinModule("inspector"), "open");
  const { Worker } = workerThreads;
  workerThreads.Worker = new Proxy(Worker, {
    construct: (...args) => (isOn ? refuse("starts a thread") : Reflect.construct(...args)),
  });
  wrap(process, "emitWarning", (call) => (isOn ? listener.warned(call) : call()));

  const onUncaught = (error: unknown): void => listener.threw(error);
  process.prependListener("uncaughtExceptionMonitor", onUncaught);

  const resources = createHook({
    init(_id, type, _trigger, resource) {
      if (VISIBLE.test(type)) listener.unstoppable("uses the network, or starts a process");
      if (type !== "Timeout") return;
      listener.prevented("sets a timer");
      queueMicrotask(() => clearTimeout(resource as NodeJS.Timeout));
    },
  });
  enableWithoutPromises(resources);

  return () => {
    isOn = false;
    resources.disable();
    process.off("uncaughtExceptionMonitor", onUncaught);
    workerThreads.Worker = Worker;
    for (const stream of outputs) Reflect.deleteProperty(stream, "write");
  };
}
