// Notes when each function has run. A function is *armed* by giving it a version that no shell has,
// so that its next call is seen; after that call it costs nothing until it is armed again.
import type { Frame } from "../../runtime/stack.js";
import type { FramePosition, History, UnitId } from "../protocol.js";
import { items } from "./builtins.js";
import { type StartupTask, currentTask, onTaskChange, setTask } from "./startup-tasks.js";
import { taskOfCallback } from "./package-loops.js";
import { framePositionOf, rawFrames } from "./traces.js";

export const ARMED = -1;

/** A function has few callers that matter, and each stack takes some 20 µs to get. */
const STACKS = 8;
const FRAMES = 16;
/** How many `await`s back a chain of callers is followed. */
const SUSPENSIONS = 3;

interface Stack {
  positions: FramePosition[];
  /** Where the outermost function on it starts, leaving out those that only await. */
  base: string | undefined;
}

/** The functions that have run since they were last armed. */
let disarmed: Calls[] = [];
/**
 * Incremented when a function that could cache a result first runs, so that the functions it calls
 * record their stacks again.
 */
let era = 0;
/** Each function's record, keyed by the position where the function starts. */
const byStart = new Map<string, Calls>();
/** Whether no function has been called since the task changed. */
let isFirstCall = false;
let spy: ((calls: Calls) => void) | undefined;

export function armAll(): void {
  if (disarmed.length === 0) return;
  for (const { versions, id } of items(disarmed)) versions[id] = ARMED;
  disarmed = [];
}

onTaskChange(() => {
  isFirstCall = true;
  armAll();
});

/** Shows `observer` the next call of every function, until it is given `undefined`. */
export function spyOnCalls(observer: typeof spy): void {
  armAll();
  spy = observer;
}

/** Where a frame's function starts. */
function startOf(frame: Frame | undefined): string | undefined {
  const line = frame?.getEnclosingLineNumber();
  return frame && `${frame.getScriptNameOrSourceURL()},${line},${frame.getEnclosingColumnNumber()}`;
}

/** From the function that is being entered outwards, without Node's frames. */
function framesHere(): Frame[] {
  return rawFrames(FRAMES).filter(framePositionOf);
}

/** The callers of the function that is being entered. */
export function callersHere(frames: Frame[] = framesHere()): FramePosition[] {
  return frames.slice(1).map((frame) => framePositionOf(frame)!);
}

/** What is known of one function's calls. */
export class Calls {
  readonly key: string;
  readonly id: number;
  /** The `versions` array of the function's module. */
  readonly versions: number[];
  writes: boolean = false;
  isRegistrar: boolean = false;
  /** The start-up tasks that have called the function. */
  tasks: StartupTask[] = [];
  /** While there are watchers, the function stays armed, so every call is seen. */
  watchers: Set<() => void> | undefined = undefined;
  /** Counts for each of the function's loops that suspend, by the loop's ordinal. */
  loops:
    Map<number, { running: number; finished: number; task: StartupTask | undefined }> | undefined =
    undefined;
  #later: boolean = false;
  /**
   * The registrars that this function has called, directly or not, each with the name of the direct
   * callee. A registrar is a function that registers a callback on one of its arguments.
   */
  #registrars: Map<Calls, string> | undefined = undefined;
  /** For a registrar, the function that called it. */
  #caller: Calls | undefined = undefined;
  /** Set once the program, and not a package, is seen to call the function. */
  #isCalledDirectly: boolean = false;
  #stacks: Stack[] = [];
  #era: number = -1;

  constructor(key: string, id: number, versions: number[]) {
    this.key = key;
    this.id = id;
    this.versions = versions;
  }

  watch(watcher: () => void): () => void {
    (this.watchers ??= new Set()).add(watcher);
    this.versions[this.id] = ARMED;
    return () => void this.watchers!.delete(watcher);
  }

  /**
   * Records a call of the armed function, and disarms it by restoring `version` unless it is
   * watched.
   */
  note(version: number): void {
    if (isFirstCall) this.#checkCaller();
    const task = currentTask();
    if (!task) this.#later = true;
    else if (!this.tasks.includes(task)) this.tasks.push(task);
    if (this.#era !== era && this.#stacks.length < STACKS && (!task || task.isRepeating)) {
      if (this.writes && this.#era < 0) {
        era++;
        armAll();
      }
      this.#era = era;
      this.#noteStack();
    }
    spy?.(this);
    if (this.watchers?.size) return this.watchers.forEach((watcher) => watcher());
    this.versions[this.id] = version;
    disarmed.push(this);
  }

  /** Gives the call a task of its own if it may be an iteration of a package's loop. */
  #checkCaller(): void {
    const around = currentTask();
    if (around && !around.isInLoop && !this.#isCalledDirectly) {
      const task = taskOfCallback(around);
      if (task) setTask(task);
      else this.#isCalledDirectly = true;
    }
    isFirstCall = false;
  }

  #noteStack(): void {
    const frames = framesHere();
    const base = startOf(frames.findLast((frame) => !frame.isAsync()));
    this.#stacks.push({ positions: callersHere(frames), base });
    if (frames[0]) byStart.set(startOf(frames[0])!, this);
    // Skip a registrar that start-up called, whose registrations would be blamed on a later call.
    if (!this.isRegistrar || this.tasks.some(({ isRepeating }) => !isRepeating)) return;
    let through: string | undefined;
    for (const frame of items(frames)) {
      const caller = byStart.get(startOf(frame)!);
      if (!caller) continue;
      if (through) (caller.#registrars ??= new Map()).set(this, through);
      if (caller !== this) this.#caller ??= caller;
      through = frame.getFunctionName()?.split(".").at(-1);
    }
  }

  /** A function that has run for several messages of one sender is their handler. */
  #isHandlerOf(task: StartupTask): boolean {
    const messageOf = (each: StartupTask): StartupTask | undefined =>
      each.find(({ sender }) => sender);
    const message = messageOf(task);
    const isSibling = (other: StartupTask | undefined): boolean =>
      other !== message && other?.sender === message!.sender;
    return !!message && this.tasks.map(messageOf).some(isSibling);
  }

  get history(): History {
    const isInLoop = this.tasks.some(({ isRepeating }) => isRepeating);
    const once = this.tasks.filter((task) => !task.isRepeating && !this.#isHandlerOf(task));
    let isLooping = false;
    this.loops?.forEach(({ running, finished }, ordinal) => {
      isLooping ||= ordinal >= 0 && running > 0 && finished === 0;
    });
    const registrars: History["registrars"] = [];
    this.#registrars?.forEach((through, { key, id }) =>
      registrars.push({ unit: [key, id], through }),
    );
    const siblings: UnitId[] = [];
    if (this.#caller)
      this.#caller.#registrars?.forEach((_, { key, id }) => siblings.push([key, id]));
    return {
      duringStartUp: once.length > 0,
      later: this.#later || once.length < this.tasks.length,
      isLooping,
      isInLoop,
      callers: this.#callers(),
      registrars,
      siblings,
    };
  }

  /**
   * The recorded stacks. A function that has resumed after an `await` has lost its callers, so its
   * own recorded stacks are added.
   */
  #callers(): FramePosition[][] {
    let stacks = this.#stacks;
    const all = new Map<string, FramePosition[]>();
    const seen = new Set<Calls | undefined>().add(this).add(undefined);
    for (let depth = 0; depth <= SUSPENSIONS; depth++) {
      for (const { positions } of items(stacks)) all.set(positions.join(), positions);
      stacks = stacks.flatMap(({ base }) => {
        const resumed = byStart.get(base!);
        return seen.has(resumed) ? [] : (seen.add(resumed), resumed!.#stacks);
      });
    }
    return [...all.values()];
  }
}
