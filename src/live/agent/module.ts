import { runInThisContext } from "node:vm";
import { frameLocator } from "../../runtime/frames.js";
import { createLocation, type PackageHome, type SourceLocation } from "../../runtime/location.js";
import { methodRuntime } from "../../runtime/methods.js";
import { stackRuntime, unknownFields } from "../../runtime/stack.js";
import type {
  FilePatch,
  FunctionPatch,
  ModuleFacts,
  ModuleState,
  Numbering,
  PatchStep,
} from "../protocol.js";
import { AsyncCall } from "./async-calls.js";
import { apply, hasOwn, items, keys } from "./builtins.js";
import { StartupTask, currentTask, reviewTasks, setTask, START_UP } from "./startup-tasks.js";
import { follow, isFollowing } from "./continuations.js";
import { reportFirstRun } from "./first-runs.js";
import { relocate } from "./frames.js";
import { ARMED, Calls } from "./history.js";
import { type Evaluate, ClassScope } from "./class-scopes.js";

type Callable = (...args: unknown[]) => unknown;
type Factory = (this: unknown, captured: unknown) => Callable;

interface Patch extends FunctionPatch {
  factory?: Factory | undefined;
  /** The new version itself, if it is the same for every shell. */
  shared?: Callable;
}

/** One run of a loop that suspends. */
interface Loop {
  stats: { running: number; finished: number };
  /** The task that the loop's iterations run under, if start-up began the loop. */
  task: StartupTask | undefined;
  /** The task that is current again when the loop ends. */
  outer: StartupTask | undefined;
}

const AsyncFunction = Object.getPrototypeOf(async () => {}) as object;

/** One file's state in a live program. Live code knows it as `__srcd_live`. */
export class LiveModule {
  readonly key: string;
  /**
   * By function id: the version that a shell must have to run its own code without calling `enter`.
   */
  readonly versions: number[] = [];
  /** By site id. It also has the intrinsics that a built table has. */
  readonly table: SourceLocation[] = [];
  /** The module-level names that patches have added. */
  readonly added: Record<string, unknown> = Object.create(null);
  readonly classScopes: ClassScope[] = [];
  meta: ImportMeta | undefined = undefined;
  state: ModuleState = "waiting";
  readonly #onOpen: () => void;
  readonly #patches: (Patch | undefined)[] = [];
  readonly #calls: Calls[] = [];
  /** By id, the number of the patch that gave a function code which has not run yet. */
  readonly #unrun: (number | undefined)[] = [];
  readonly #writers: Set<number> = new Set();
  readonly #registrars: Set<number> = new Set();
  /** Each brings a proxy module's variable up to date. */
  readonly #mirrors: (() => void)[] = [];
  readonly #addedMirrors: Map<string, ((value: unknown) => void)[]> = new Map();
  /** The numbering of patches that arrived before the module ran. Undefined once it is linked. */
  #early: Numbering[] | undefined = [];
  #home!: PackageHome;
  #evaluate!: Evaluate;
  #outerTask: StartupTask | undefined = undefined;

  constructor(key: string, onOpen: () => void) {
    this.key = key;
    this.#onOpen = onOpen;
  }

  link(facts: ModuleFacts, evaluate: Evaluate, meta: ImportMeta | undefined): this {
    const early = this.#early;
    this.#evaluate = evaluate;
    this.meta = meta;
    if (!early) return this;
    this.#early = undefined;
    this.#home = { from: facts.path, root: facts.root };
    Object.assign(
      this.table,
      stackRuntime(frameLocator, createLocation, this.#home, facts.module),
      methodRuntime(),
    );
    this.#number(facts);
    for (const each of items(early)) this.#number(each);
    return this;
  }

  callsOf(id: number): Calls {
    if (!this.#calls[id]) {
      this.#calls[id] = new Calls(this.key, id, this.versions);
      this.#calls[id].writes = this.#writers.has(id);
      this.#calls[id].isRegistrar = this.#registrars.has(id);
    }
    return this.#calls[id];
  }

  run({ classScope, script }: PatchStep): unknown {
    return (classScope === undefined ? this.#evaluate : this.classScopes[classScope]!.evaluate)(
      script,
    );
  }

  /** Gives the module a live variable for each export of an object. */
  bind(exports: Record<string, unknown>): void {
    for (const name of items(keys(exports))) {
      const set = (value: unknown): unknown =>
        Object.defineProperty(this.added, name, { value, writable: true });
      Object.defineProperty(this.added, name, {
        get: () => exports[name],
        set,
        configurable: true,
      });
    }
  }

  /** The first phase of applying a patch: records the new versions, and runs no code. */
  prepare(patch: FilePatch, number: number): void {
    if (this.#early) this.#early.push(patch);
    else this.#number(patch);
    for (const each of items(patch.functions)) {
      this.#patches[each.id] = each;
      this.versions[each.id] = ARMED;
    }
    for (const id of items(patch.newCode)) this.#unrun[id] = number;
  }

  /** The second phase: runs the patch's scripts. If this throws, the program must not go on. */
  apply({ functions, steps }: FilePatch): void {
    for (const step of items(steps)) this.run(step);
    for (const patch of items(this.#early ? [] : (functions as Patch[]))) {
      // Evaluate only the `sourceURL` comments, so that a debugger can bind breakpoints in the
      // script.
      if (patch.inPlace)
        runInThisContext(patch.script.slice(patch.script.lastIndexOf("\n//# sourceURL=")));
      else if (patch.classScope === undefined || this.classScopes[patch.classScope])
        patch.factory = this.run(patch) as Factory;
    }
    for (const refresh of items(this.#mirrors)) refresh();
  }

  #number({ ids, sites, writers, registrars }: Numbering): void {
    while (this.versions.length < ids) this.versions.push(ARMED);
    for (const id of items(writers)) {
      this.#writers.add(id);
      if (this.#calls[id]) this.#calls[id].writes = true;
    }
    for (const id of items(registrars)) {
      this.#registrars.add(id);
      if (this.#calls[id]) this.#calls[id].isRegistrar = true;
    }
    for (const { 0: id, 1: fields } of items(sites)) {
      const held = this.table[id];
      if (held) relocate(held, fields ?? unknownFields());
      else this.table[id] = createLocation(this.#home, { ...(fields ?? unknownFields()) });
    }
  }

  // Shells call the methods below.

  /** Top-level code is about to run. It counts as start-up, whenever that is. */
  open(): void {
    this.state = this.state === "waiting" ? "running" : "ran twice";
    this.#outerTask = currentTask();
    follow();
    setTask(START_UP);
    this.#onOpen();
  }

  close(): void {
    if (this.state === "running") this.state = "ran";
    setTask(this.#outerTask);
  }

  classScope(id: number, value: { prototype: object }, evaluate: Evaluate): void {
    if (this.classScopes[id]) this.state = "ran twice";
    this.classScopes[id] = new ClassScope(value, evaluate);
  }

  /**
   * Notes a call, and tells whether a shell of this version must hand it to a patch. Only a function
   * that is patched, or that history.ts has armed, gets here.
   */
  enter(id: number, version: number): boolean {
    const latest = this.#patches[id]?.version ?? version;
    if (this.versions[id] === ARMED) this.#note(id, latest);
    return latest !== version;
  }

  #note(id: number, version: number): void {
    const patch = this.#unrun[id];
    if (patch !== undefined) {
      this.#unrun[id] = undefined;
      reportFirstRun(patch, [this.key, id]);
    }
    this.callsOf(id).note(version);
  }

  /**
   * The latest version of a function, for a shell to call. `captured` is absent if that is the same
   * for every shell, and `self` is an arrow's `this`.
   */
  patch(id: number, captured?: object, self?: unknown): Callable {
    const patch = this.#patches[id]!;
    patch.factory ??= this.run(patch) as Factory;
    return captured ? apply(patch.factory, self, [captured]) : (patch.shared ??= patch.factory({}));
  }

  beginCall(id: number): AsyncCall {
    return AsyncCall.begin(this.callsOf(id));
  }

  takeCall(id: number): AsyncCall {
    return AsyncCall.take(this.callsOf(id));
  }

  /** For a shell that evaluates its patches in place. */
  script(id: number): string {
    return this.#patches[id]!.script;
  }

  begin(id: number, ordinal: number): Loop {
    const loops = (this.callsOf(id).loops ??= new Map());
    if (!loops.has(ordinal)) loops.set(ordinal, { running: 0, finished: 0, task: undefined });
    const stats = loops.get(ordinal)!;
    const outer = currentTask();
    stats.running++;
    // A loop nested in an iteration of another loop gets no task of its own.
    const isOwn = outer && (outer === stats.task || !outer.isInLoop);
    const task = isOwn ? (stats.task ??= new StartupTask(outer)) : undefined;
    if (task) task.runs++;
    return { stats, task, outer };
  }

  resume<T>({ task }: Loop, value: T): T {
    if (task && isFollowing()) setTask(task);
    return value;
  }

  end({ stats, task, outer }: Loop): void {
    stats.running--;
    stats.finished++;
    if (!task) return;
    if (currentTask() === task) setTask(outer);
    if (--task.runs === 0) reviewTasks();
  }

  // Patches and proxy modules call the methods below.

  reshape(target: object, length: number, isAsync: boolean): void {
    Object.defineProperty(target, "length", { value: length });
    if (isAsync) Object.setPrototypeOf(target, AsyncFunction);
  }

  /** Re-exports a name through a getter, as compiled CommonJS does. */
  forward(exports: object, name: string, from: Record<string, unknown>, taken: string): void {
    Object.defineProperty(exports, name, { enumerable: true, get: () => from[taken] });
  }

  forwardAll(exports: object, from: Record<string, unknown>): void {
    for (const name of items(keys(from))) {
      if (name !== "default" && !hasOwn(exports, name)) this.forward(exports, name, from, name);
    }
  }

  /** Keeps a proxy module's variable equal to one of the module's. */
  mirror(name: string, isAdded: boolean, set: (value: unknown) => void): void {
    if (!isAdded) {
      this.#mirrors.push(() => set(this.#evaluate(name)));
      return this.#mirrors.at(-1)!();
    }
    const setters = (this.#addedMirrors.get(name) ?? []).concat(set);
    this.#addedMirrors.set(name, setters);
    let value = this.added[name];
    const assign = (next: unknown): void => setters.forEach((each) => each((value = next)));
    Object.defineProperty(this.added, name, { get: () => value, set: assign, configurable: true });
    set(value);
  }
}
