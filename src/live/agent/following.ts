// Carries a cause from the code that arranges a one-time continuation to the continuation itself.
// The hooks that this takes cost a little on every promise, so they are off while none is pending.
import { createHook, executionAsyncResource } from "node:async_hooks";
import { Socket } from "node:net";
import { promiseHooks } from "node:v8";
import { Cause, currentCause, reviewCauses, setCause, START_UP, withCause } from "./causes.js";
import { rawFrames } from "./traces.js";
import { wrap } from "./wrap.js";

/** What these deliver comes from outside, or again and again. */
const INCOMING =
  /^(?:PROMISE|FSEVENTWRAP|HTTPINCOMINGMESSAGE|MESSAGEPORT|PIPESERVERWRAP|SIGNALWRAP|STATWATCHER|TCPSERVERWRAP|TTYWRAP|UDPWRAP|WORKER)$/;
/** Their callbacks are a connection's opening, until it has read anything. */
const CONNECTIONS = /^(?:PIPEWRAP|TCPWRAP|TLSWRAP)$/;
/** One piece of work, in several callbacks. */
const PIECEMEAL = /^(?:HTTP2STREAM|HTTPCLIENTREQUEST|ZLIB)$/;
/** These call back, or are seen to be cancelled, however long that takes. */
const CERTAIN =
  /^(?:Immediate|Timeout|PROCESSWRAP|QUERYWRAP|GETADDRINFOREQWRAP|FSREQCALLBACK|\w+CONNECTWRAP)$/;
/** Any other resource may never call back, and is waited for only so long. */
const PATIENCE_MS = 20_000;
const REVIEW_MS = 500;
/** A reply that fills a TCP segment probably goes on in the next. */
const SEGMENT_BYTES = 1400;
/** Enough to tell one `await sleep()` from the next. */
const TIMER_FRAMES = 8;

interface Continuation {
  cause: Cause;
  isPending: boolean;
}

interface Resource extends Continuation {
  type: string;
  handle: { _destroyed?: boolean; destroyed?: boolean; bytesRead?: number };
  expires: number;
}

const promises = new WeakMap<object, Continuation>();
const resources = new WeakMap<object, Resource>();
const pendingResources = new Set<Resource>();
/** By the stack that sets them. */
const timers = new Map<string, Cause>();
/** The cause to go back to after each callback that is under way. */
const outer: (Cause | undefined)[] = [];
let pending = 0;
let stop: (() => void) | undefined;
/** Until the user's first module runs, nothing can be happening but start-up. */
let isBooting = true;
let onResource: ((type: string) => void) | undefined;

function expect<T extends Continuation>(continuation: T): T {
  if (continuation.isPending) {
    continuation.cause.pending++;
    pending++;
  }
  return continuation;
}

function settle(continuation: Continuation | undefined): void {
  if (!continuation?.isPending) return;
  continuation.isPending = false;
  continuation.cause.pending--;
  pending--;
}

function track(handle: object, type: string, cause: Cause, isCertain: boolean): void {
  release(resources.get(handle));
  const isPending = type !== "TCPWRAP" && type !== "PIPEWRAP";
  const expires = isCertain ? Infinity : Date.now() + PATIENCE_MS;
  const resource = expect({ cause, isPending, type, handle, expires });
  resources.set(handle, resource);
  if (isPending) pendingResources.add(resource);
}

function release(resource: Resource | undefined): void {
  settle(resource);
  pendingResources.delete(resource!);
}

function enter(cause: Cause | undefined): void {
  const base = isBooting ? START_UP : undefined;
  // A callback inside another is part of it, unless it is known to be start-up's.
  const around = outer.length > 0 ? currentCause() : base;
  outer.push(around);
  setCause(cause ?? around);
}

function leave(): void {
  setCause(outer.pop() ?? (isBooting ? START_UP : undefined));
}

/** A timer that is set from the same place as one that led to it is setting itself again. */
function causeOfTimer(parent: Cause): Cause {
  if (parent.runs > 0) return parent;
  const place = rawFrames(TIMER_FRAMES + 4)
    .map((frame) => `${frame.getFileName()}:${frame.getPosition()}`)
    .join();
  const known = timers.get(place);
  if (!known) return timers.set(place, new Cause(parent)).get(place)!;
  const cycle: Cause[] = [];
  for (let each: Cause | undefined = parent; each && cycle.at(-1) !== known; each = each.parent)
    cycle.push(each);
  if (cycle.at(-1) === known) for (const each of cycle) each.cycle = cycle;
  return known;
}

const resourceHook = createHook({
  init(_id, type, _trigger, handle: object) {
    const cause = currentCause();
    if (!cause || INCOMING.test(type)) return type === "PROMISE" ? undefined : onResource?.(type);
    onResource?.(type);
    if (type === "Timeout" && (handle as { _repeat?: unknown })._repeat) return;
    const isTimer = (type === "Timeout" || type === "Immediate") && !isBooting;
    track(handle, type, isTimer ? causeOfTimer(cause) : cause, CERTAIN.test(type));
  },
  before() {
    const handle = executionAsyncResource();
    const resource = resources.get(handle);
    if (!resource) return enter(undefined);
    if (CONNECTIONS.test(resource.type))
      return enter(resource.handle.bytesRead ? undefined : resource.cause);
    if (!PIECEMEAL.test(resource.type)) {
      resources.delete(handle);
      release(resource);
    }
    enter(resource.cause);
  },
  after: leave,
});

/**
 * `async_hooks` would follow promises too, at several times the cost of V8's own hooks, and would
 * leave properties on each that `console.log` shows. Only later versions of Node can be asked not to.
 */
function enableWithoutPromises(): void {
  const { createHook: original } = promiseHooks;
  const areTracked = Object.getOwnPropertySymbols(new Promise(() => {})).length > 0;
  if (!areTracked) promiseHooks.createHook = () => () => {};
  try {
    resourceHook.enable();
  } finally {
    promiseHooks.createHook = original;
  }
}

export function isFollowing(): boolean {
  return stop !== undefined;
}

/** Goes on until start-up has nothing left to do. */
export function follow(): void {
  if (stop) return;
  const review = withCause(undefined, () => setInterval(reviewPending, REVIEW_MS).unref());
  enableWithoutPromises();
  const stopPromises = promiseHooks.createHook({
    init(promise, parent) {
      const cause = currentCause();
      if (cause && !isBooting) promises.set(promise, expect({ cause, isPending: !!parent }));
    },
    settled: (promise) => settle(promises.get(promise)),
    before(promise) {
      const continuation = promises.get(promise);
      settle(continuation);
      enter(continuation?.cause);
    },
    after: leave,
  });
  stop = () => {
    clearInterval(review);
    resourceHook.disable();
    stopPromises();
    outer.length = 0;
    stop = undefined;
  };
}

function reviewPending(): void {
  for (const resource of pendingResources) {
    const { _destroyed, destroyed } = resource.handle;
    if (_destroyed || destroyed || Date.now() > resource.expires) release(resource);
  }
  reviewCauses();
  if (pending === 0 && !isBooting) stop!();
}

/** `observer` is told of each asynchronous resource that is made. */
export function beginBoot(observer: (type: string) => void): void {
  onResource = observer;
  followReplies();
  follow();
  setCause(START_UP);
}

export function endBoot(): void {
  isBooting = false;
}

/** What comes in on a connection is start-up's only as the reply to what start-up wrote there. */
function followReplies(): void {
  const onWrite = (socket: Socket): void => {
    const cause = currentCause();
    const isOutput = (socket as { _isStdio?: boolean })._isStdio;
    if (isOutput) onResource?.("output");
    else if (cause) track(socket, "reply", cause, true);
    else if (stop) forget(socket);
  };
  const forget = (socket: Socket): void => {
    release(resources.get(socket));
    resources.delete(socket);
  };
  for (const name of ["_write", "_writev"] as const) {
    wrap(Socket.prototype, name, (call, _, socket) => (onWrite(socket as Socket), call()));
  }
  wrap(Socket.prototype, "push", (call, [chunk], socket) => {
    const reply = resources.get(socket as Socket);
    if (!reply) return call();
    if (((chunk as Buffer | null)?.length ?? 0) < SEGMENT_BYTES) forget(socket as Socket);
    return withCause(reply.cause, call);
  });
}
