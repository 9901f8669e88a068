// Decides which messages from sockets, child processes and workers belong to start-up: replies to
// what start-up wrote, and the first unprompted messages from a peer that start-up opened.
import { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { Socket } from "node:net";
import { items } from "./builtins.js";
import { StartupTask, currentTask, withTask } from "./startup-tasks.js";
import { taskOfReply, expectReply, follow, forgetReply, isFollowing } from "./continuations.js";
import { observe, wrap } from "./wrap.js";

/** A reply that fills a TCP segment probably goes on in the next. */
const SEGMENT_BYTES = 1400;
/** A greeting may come after a few lines of logs. */
const FIRST_MESSAGES = 8;

/** What start-up has opened, with the number of first messages that are still to come from it. */
const opened = new WeakMap<object, { task: StartupTask; left: number }>();

function noteOpened(source: object | null): void {
  const task = currentTask();
  if (source && task && !task.isInLoop) opened.set(source, { task, left: FIRST_MESSAGES });
}

function receive(source: object, deliver: () => unknown): unknown {
  const found = opened.get(source);
  if (!found) return deliver();
  if (--found.left === 0) opened.delete(source);
  const task = new StartupTask(found.task);
  task.sender = found;
  follow();
  return withTask(task, deliver);
}

/** Follows a child's or a worker's messages, until the program sends it one outside start-up. */
function followPort(port: object, sender: string): void {
  noteOpened(port);
  if (!opened.has(port)) return;
  wrap(port, "emit", (call, args) => (args[0] === "message" ? receive(port, call) : call()));
  observe(port, sender, () => currentTask() ?? opened.delete(port));
}

function followChild(child: ChildProcess): void {
  noteOpened(child.stdout);
  noteOpened(child.stderr);
  if (child.connected) followPort(child, "send");
}

export function followMessages(): void {
  const onWrite = (_: unknown[], self: unknown): void => {
    const socket = self as Socket & { fd?: number };
    const task = currentTask();
    if (socket.fd === 1 || socket.fd === 2) return;
    opened.delete(socket);
    if (task) expectReply(socket, task);
    else if (isFollowing()) forgetReply(socket);
  };
  for (const name of items(["_write", "_writev"])) observe(Socket.prototype, name, onWrite);
  observe(Socket.prototype, "connect", (_, socket) => noteOpened(socket as Socket));
  wrap(Socket.prototype, "push", (call, args, self) => {
    const socket = self as Socket;
    const task = taskOfReply(socket);
    if (!task) return receive(socket, call);
    if (((args[0] as Buffer | null)?.length ?? 0) < SEGMENT_BYTES) forgetReply(socket);
    return withTask(task, call);
  });
  wrap(ChildProcess.prototype, "spawn", (call, _, child) => {
    const result = call();
    followChild(child as ChildProcess);
    return result;
  });
  // A child that a waiting process forked is announced when start-up takes it over.
  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    if (child.pid !== undefined) followChild(child);
  });
  subscribe("worker_threads", (message) =>
    followPort((message as { worker: object }).worker, "postMessage"),
  );
}
