// Carries the current start-up task to one-time continuations, such as a `then` or a timeout. The
// hooks slow every promise a little, so they are turned off once no continuation is pending.
import { type AsyncHook, createHook, executionAsyncResource } from "node:async_hooks";
import { promiseHooks } from "node:v8";
import { clearInterval, now, ownKeys, setInterval } from "./builtins.js";
import {
  type StartupTask,
  currentTask,
  reviewTasks,
  reviewRecentTasks,
  setTask,
  START_UP,
  withTask,
} from "./startup-tasks.js";
import { hiddenField } from "./hidden-field.js";
import { isCleared, isInterval } from "./node-fields.js";
import { noteWait } from "./package-loops.js";
import { taskOfTimer } from "./timers.js";
import { rawFrames } from "./traces.js";

/** Resource types whose events come from outside or repeat, and so never belong to start-up. */
const INCOMING =
  /^(?:PROMISE|FSEVENTWRAP|HTTPINCOMINGMESSAGE|MESSAGEPORT|PIPESERVERWRAP|SIGNALWRAP|STATWATCHER|TCPSERVERWRAP|TTYWRAP|UDPWRAP|WORKER)$/;
/** A connection's callbacks count as opening the connection until it has read some data. */
const CONNECTIONS = /^(?:PIPEWRAP|TCPWRAP|TLSWRAP)$/;
/** Resource types that do one piece of work in several callbacks. */
const PIECEMEAL = /^(?:HTTP2STREAM|HTTPCLIENTREQUEST|ZLIB)$/;
/** Resource types that always call back or are visibly cancelled, so they need no time limit. */
const CERTAIN =
  /^(?:Immediate|Timeout|PROCESSWRAP|QUERYWRAP|GETADDRINFOREQWRAP|FSREQCALLBACK|\w+CONNECTWRAP)$/;
/** Any other resource may never call back, and is waited for only so long. */
const PATIENCE_MS = 20_000;
const REVIEW_MS = 500;
/** Enough frames to get past the agent's and Node's, and tell two `await sleep()` calls apart. */
const TIMER_FRAMES = 12;
/** Enough to get through Node's streams and a database driver, to the code that uses the driver. */
const REQUEST_FRAMES = 24;

interface Continuation {
  task: StartupTask;
  isPending: boolean;
}

interface Resource extends Continuation {
  type: string;
  handle: { destroyed?: boolean; bytesRead?: number };
  expires: number;
}

const promises = hiddenField<Continuation>();
const resources = new WeakMap<object, Resource>();
const pendingResources = new Set<Resource>();
/** The task to go back to after each callback that is under way. */
const outer: (StartupTask | undefined)[] = [];
let pending = 0;
let stop: (() => void) | undefined;
let isBooting = true;

/** Ends the boot phase, during which every callback counts as start-up. */
export function noteBooted(): void {
  isBooting = false;
}

function expect<T extends Continuation>(continuation: T): T {
  if (continuation.isPending) {
    continuation.task.pending++;
    pending++;
  }
  return continuation;
}

function settle(continuation: Continuation | undefined): void {
  if (!continuation?.isPending) return;
  continuation.isPending = false;
  continuation.task.pending--;
  pending--;
}

function track(handle: object, type: string, task: StartupTask, isCertain: boolean): Resource {
  release(resources.get(handle));
  const isPending = type !== "TCPWRAP" && type !== "PIPEWRAP";
  const expires = isCertain ? Infinity : now() + PATIENCE_MS;
  const resource = expect({ task, isPending, type, handle, expires });
  resources.set(handle, resource);
  if (isPending) pendingResources.add(resource);
  return resource;
}

function release(resource: Resource | undefined): void {
  settle(resource);
  pendingResources.delete(resource!);
}

function isAwaited({ isPending, handle, expires }: Resource): boolean {
  return isPending && !isCleared(handle) && !handle.destroyed && now() <= expires;
}

/** Start-up is writing to a socket, so what comes back is start-up's. */
export function expectReply(socket: object, task: StartupTask): void {
  const reply = track(socket, "reply", task, true);
  if (!isBooting) noteWait(rawFrames(REQUEST_FRAMES), "reply", () => isAwaited(reply));
}

export function taskOfReply(socket: object): StartupTask | undefined {
  return resources.get(socket)?.task;
}

export function forgetReply(socket: object): void {
  release(resources.get(socket));
  resources.delete(socket);
}

function trackTimer(timer: object, type: string, task: StartupTask): void {
  // A loop in the user's code reports its own end, so its timers need no check for a cycle.
  if (isBooting || task.runs > 0) return void track(timer, type, task, true);
  const frames = rawFrames(TIMER_FRAMES);
  const resource = track(timer, type, taskOfTimer(timer, frames, task), true);
  noteWait(frames, "timer", () => isAwaited(resource));
}

function enter(task: StartupTask | undefined): void {
  const base = isBooting ? START_UP : undefined;
  // A nested callback inherits the task of the callback around it, unless it has its own.
  const around = outer.length > 0 ? currentTask() : base;
  outer.push(around);
  setTask(task ?? around);
}

function leave(): void {
  setTask(outer.pop() ?? (isBooting ? START_UP : undefined));
  reviewRecentTasks();
}

const resourceHook = createHook({
  init(_id, type, _trigger, handle: object) {
    const task = currentTask();
    if (!task || INCOMING.test(type)) return;
    if (type !== "Timeout" && type !== "Immediate") track(handle, type, task, CERTAIN.test(type));
    else if (!isInterval(handle)) trackTimer(handle, type, task);
  },
  before() {
    const handle = executionAsyncResource();
    const resource = resources.get(handle);
    if (!resource) return enter(undefined);
    if (CONNECTIONS.test(resource.type))
      return enter(resource.handle.bytesRead ? undefined : resource.task);
    if (!PIECEMEAL.test(resource.type)) {
      resources.delete(handle);
      release(resource);
    }
    enter(resource.task);
  },
  after: leave,
});

/**
 * `async_hooks` would follow promises too, at several times the cost of V8's own hooks, and would
 * leave properties on each that `console.log` shows. Only later versions of Node have an option to
 * leave promises out.
 */
export function enableWithoutPromises(hook: AsyncHook): void {
  const { createHook: original } = promiseHooks;
  const areTracked = ownKeys(new Promise(() => {})).length > 0;
  if (!areTracked) promiseHooks.createHook = () => () => {};
  try {
    hook.enable();
  } finally {
    promiseHooks.createHook = original;
  }
}

export function isFollowing(): boolean {
  return stop !== undefined;
}

/** Turns the hooks on. They stay on until start-up has no pending continuation. */
export function follow(): void {
  if (stop) return;
  const review = withTask(undefined, () => setInterval(reviewPending, REVIEW_MS).unref());
  enableWithoutPromises(resourceHook);
  // Added one by one, since stopping a `promiseHooks.createHook` uses the array iterator, which the
  // program may have replaced.
  const stops = [
    promiseHooks.onInit((promise, parent) => {
      const task = currentTask();
      if (task && !isBooting) promises.add(promise, expect({ task, isPending: !!parent }));
    }),
    promiseHooks.onSettled((promise) => settle(promises.get(promise))),
    promiseHooks.onBefore((promise) => {
      const continuation = promises.get(promise);
      settle(continuation);
      enter(continuation?.task);
    }),
    promiseHooks.onAfter(leave),
  ];
  stop = () => {
    clearInterval(review);
    resourceHook.disable();
    stops.forEach((stopHook) => stopHook());
    outer.length = 0;
    stop = undefined;
  };
}

function reviewPending(): void {
  for (const resource of pendingResources) if (!isAwaited(resource)) release(resource);
  reviewTasks();
  if (pending === 0 && !isBooting) stop!();
}
