// Notes when each function has run. A function is *armed* by giving it a version that no shell has,
// so that its next call is seen; after that call it costs nothing until it is armed again.
import type { FramePosition, History } from "../protocol.js";
import { type Cause, currentCause, onCauseChange } from "./causes.js";
import { positionOf, rawFrames } from "./traces.js";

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
/** Goes up when a function that could keep a result first runs, as all that it calls is news. */
let era = 0;
/** By the position of their start. */
const byStart = new Map<string, Calls>();
let spy: ((calls: Calls) => void) | undefined;

export function armAll(): void {
  if (disarmed.length === 0) return;
  for (const { versions, id } of disarmed) versions[id] = ARMED;
  disarmed = [];
}

onCauseChange(armAll);

/** Shows `observer` the next call of every function, until it is given `undefined`. */
export function spyOnCalls(observer: typeof spy): void {
  armAll();
  spy = observer;
}

export function stackHere(): Stack & { start: string | undefined } {
  const frames = rawFrames(FRAMES).filter(positionOf);
  const [start, base] = [frames[0], frames.findLast((frame) => !frame.isAsync())].map(
    (frame) =>
      frame &&
      [
        frame.getScriptNameOrSourceURL(),
        frame.getEnclosingLineNumber(),
        frame.getEnclosingColumnNumber(),
      ].join(),
  );
  return { positions: frames.slice(1).map((frame) => positionOf(frame)!), start, base };
}

/** What is known of one function's calls. */
export class Calls {
  readonly key: string;
  readonly id: number;
  /** Its module's. */
  readonly versions: number[];
  writes: boolean = false;
  /** Those that called it, of all the parts of start-up. */
  causes: Cause[] = [];
  /** While there are any, every call is seen. */
  watchers: Set<() => void> | undefined = undefined;
  /** For each loop in it that suspends. */
  loops: Map<number, { running: number; finished: number; cause: Cause | undefined }> | undefined =
    undefined;
  #later: boolean = false;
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

  /** For a call while it is armed. `version` is the one that runs with no more ado. */
  note(version: number): void {
    const cause = currentCause();
    if (!cause) this.#later = true;
    else if (!this.causes.includes(cause)) this.causes.push(cause);
    if (this.#era !== era && this.#stacks.length < STACKS && (!cause || cause.isRepeating)) {
      if (this.writes && this.#era < 0) {
        era++;
        armAll();
      }
      this.#era = era;
      const { start, ...stack } = stackHere();
      this.#stacks.push(stack);
      if (start) byStart.set(start, this);
    }
    spy?.(this);
    if (this.watchers?.size) return this.watchers.forEach((watcher) => watcher());
    this.versions[this.id] = version;
    disarmed.push(this);
  }

  get history(): History {
    const isInLoop = this.causes.some(({ isRepeating }) => isRepeating);
    const loops = [...(this.loops ?? [])].filter(([ordinal]) => ordinal >= 0);
    return {
      duringStartUp: this.causes.some(({ isRepeating }) => !isRepeating),
      later: this.#later || isInLoop,
      isLooping: loops.some(([, { running, finished }]) => running > 0 && finished === 0),
      isInLoop,
      callers: this.#callers(),
    };
  }

  /** A function that has gone on after an `await` no longer has its caller on the stack. */
  #callers(): FramePosition[][] {
    let stacks = this.#stacks;
    const all = new Map<string, FramePosition[]>();
    const seen = new Set<Calls | undefined>([this, undefined]);
    for (let depth = 0; depth <= SUSPENSIONS; depth++) {
      for (const { positions } of stacks) all.set(positions.join(), positions);
      stacks = stacks.flatMap(({ base }) => {
        const resumed = byStart.get(base!);
        return seen.has(resumed) ? [] : (seen.add(resumed), resumed!.#stacks);
      });
    }
    return [...all.values()];
  }
}
