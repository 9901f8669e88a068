import { frameLocator } from "../../runtime/frames.js";
import {
  createLocation,
  type Home,
  type LocationFields,
  type SourceLocation,
} from "../../runtime/location.js";
import { stackRuntime, unknownFields } from "../../runtime/stack.js";
import type { FilePatch, Objection, Questions } from "../protocol.js";
import {
  type Cause,
  currentCause,
  type Loop,
  type LoopStats,
  onceCauseChanges,
  resumeAs,
  setCause,
} from "./start-up.js";

type Factory = (this: unknown, captured: unknown) => (...args: unknown[]) => unknown;

interface Patch {
  version: number;
  script: string;
  factory?: Factory;
}

/** No shell has this version, so the next call of the function is seen. */
const WATCHED = -1;

/** Changes a location that the program may hold. */
export function relocate(location: SourceLocation, fields: LocationFields): void {
  if (!fields.generated) Reflect.deleteProperty(location, "generated");
  Object.assign(location, fields);
}

/** One file's state in a live program. Its shells call the methods under "For shells". */
export class LiveModule {
  /** By function id: the version that a shell must have to run its own code with no more ado. */
  readonly versions: number[] = [];
  /** By site id. It also has the intrinsics that a built table has. */
  readonly table: SourceLocation[] = [];
  /** The top-level functions that patches have added. */
  readonly added: Record<string, unknown> = Object.create(null);
  meta: ImportMeta | undefined = undefined;
  private readonly home: Home;
  private readonly onOpen: () => void;
  private readonly patches: (Patch | undefined)[] = [];
  /** By function id: who has called it. A call that is not start-up's settles the matter. */
  private readonly callers: (Set<Cause> | undefined)[] = [];
  private readonly loops: Map<number, Map<number, LoopStats>> = new Map();
  private evaluate!: (script: string) => unknown;
  private opened: number = 0;
  private outerCause: Cause = undefined;

  constructor({ module, from, root, ...table }: ReturnType<Questions["open"]>, onOpen: () => void) {
    this.home = { from, root };
    this.onOpen = onOpen;
    Object.assign(this.table, stackRuntime(frameLocator, createLocation, this.home, module));
    this.setTable(table);
  }

  /** Why patching this function would leave the program behaving as before, if it would. */
  objection(id: number): Objection["why"] | undefined {
    if (this.opened > 1) return "loaded twice";
    const loops = [...(this.loops.get(id)?.values() ?? [])];
    if (loops.some(({ running, finished }) => running > 0 && finished === 0)) return "looping";
    const callers = [...(this.callers[id] ?? [])];
    const isOver = (cause: Cause): boolean => cause === "start-up" || cause?.isRunning === false;
    return callers.length > 0 && callers.every(isOver) ? "start-up" : undefined;
  }

  /** Evaluates nothing, so it cannot fail half way. */
  apply({ functions, added, ...table }: FilePatch): void {
    this.setTable(table);
    for (const { id, version, script } of functions) {
      this.patches[id] = { version, script };
      this.versions[id] = WATCHED;
    }
    for (const { name, script } of added) {
      const set = (value: unknown): unknown =>
        Object.defineProperty(this.added, name, { value, writable: true, configurable: true })[
          name
        ];
      Object.defineProperty(this.added, name, {
        get: () => set(this.evaluate(script)),
        set,
        configurable: true,
      });
    }
  }

  private setTable({ sites, ids }: Pick<FilePatch, "sites" | "ids">): void {
    while (this.versions.length < ids) this.versions.push(WATCHED);
    for (const [id, fields] of sites) {
      const held = this.table[id];
      if (held) relocate(held, fields ?? unknownFields());
      else this.table[id] = createLocation(this.home, { ...(fields ?? unknownFields()) });
    }
  }

  // For shells.

  /** Top-level code is about to run. `evaluate` runs a script in its scope. */
  open(evaluate: (script: string) => unknown, meta?: ImportMeta): void {
    this.evaluate = evaluate;
    this.meta = meta;
    this.opened++;
    this.outerCause = currentCause();
    setCause("start-up");
    // In case it throws, and never reaches `close`.
    process.nextTick(setCause, undefined);
    this.onOpen();
  }

  close(): void {
    setCause(this.outerCause);
  }

  /** Notes a call, and tells whether a shell of this version must hand it to a patch. */
  enter(id: number, version: number): boolean {
    const latest = this.patches[id]?.version ?? version;
    if (this.versions[id] === WATCHED) {
      const cause = currentCause();
      const callers = (this.callers[id] ??= new Set());
      this.versions[id] = latest;
      if (cause && !callers.has(undefined)) onceCauseChanges(() => (this.versions[id] = WATCHED));
      callers.add(cause);
    }
    return latest !== version;
  }

  script(id: number): string {
    return this.patches[id]!.script;
  }

  /** `factory` is given by a shell that evaluates its patches in place. */
  call(
    id: number,
    self: unknown,
    args: unknown[],
    captured: (() => unknown) | 0,
    factory?: Factory,
  ): unknown {
    const patch = this.patches[id]!;
    factory ??= patch.factory ??= this.evaluate(patch.script) as Factory;
    return factory.call(self, captured && captured()).apply(self, args);
  }

  begin(id: number, ordinal: number): Loop {
    const loops = this.loops.get(id) ?? new Map<number, LoopStats>();
    const stats = loops.get(ordinal) ?? { running: 0, finished: 0 };
    this.loops.set(id, loops.set(ordinal, stats));
    stats.running++;
    return { isRunning: true, isAtStartUp: currentCause() === "start-up", stats };
  }

  resume<T>(loop: Loop, value: T): T {
    if (loop.isAtStartUp) resumeAs(loop);
    return value;
  }

  end(loop: Loop): void {
    loop.isRunning = false;
    loop.stats.running--;
    loop.stats.finished++;
    if (currentCause() === loop) resumeAs("start-up");
  }
}
