// Notes what packages depend on and what they change, while a waiting process loads them.
import { basename } from "node:path";
import { statSync } from "../files.js";
import { type EnvObserver, EnvProxy } from "./environment.js";
import {
  ABSENT,
  Globals,
  type GlobalState,
  isLoaderHook,
  observeMissingGlobals,
  type Property,
  type Slot,
  valueIn,
} from "./globals.js";
import type { Group, LoadEvent, Staleness } from "./group.js";

// Taken now, before the agent or the program can wrap `process.cwd`.
const { cwd } = process;

/** Node reads these by itself, for a date or a home folder. */
const IMPLIED_VARIABLES = ["TZ", "HOME", "TMPDIR", "TEMP", "USERPROFILE"];
/** Node's loader reads these for each module. */
const LOADER_VARIABLES = /^(?:WATCH_REPORT_DEPENDENCIES|NODE_V8_COVERAGE)$/;

type Listener = (...args: unknown[]) => void;

/** What has happened since some module began to run. It goes to that module's group. */
export class Notes {
  readonly happenings: LoadEvent[] = [];
  readonly missed: Set<string | symbol> = new Set();
  readonly imports: Set<Group> = new Set();
  /** The keys of the dependencies that have a check already. */
  readonly seen: Set<string> = new Set();

  moveTo(group: Group): void {
    group.happenings.push(...this.happenings.splice(0));
    for (const key of this.missed) group.missed.add(key);
    for (const each of this.imports) if (each !== group) group.imports.add(each);
    for (const set of [this.missed, this.imports, this.seen]) set.clear();
  }
}

export class Recorder implements EnvObserver {
  readonly env: EnvProxy = new EnvProxy();
  readonly globals: Globals = new Globals();
  notes: Notes = new Notes();
  /** Set once a package's own code has run, and only what it left for later is still to come. */
  onLateRead: ((what: string) => void) | undefined = undefined;
  readonly #hold: (reason: string, folder: string) => void;
  readonly #stopMissing: () => void;
  readonly #folder: string = cwd();
  readonly #originalListeners: Map<Listener, Set<string | symbol>> = listenersOfProcess();
  #listeners: Map<Listener, Set<string | symbol>> = this.#originalListeners;
  #state: GlobalState = new Map();
  readonly #lastChecked: Map<Group, GlobalState> = new Map();
  #order: number = 0;

  /** `hold` is called when a package has done what cannot be done again. */
  constructor(hold: (reason: string, folder: string) => void) {
    this.#hold = hold;
    this.env.observer = this;
    process.env = this.env.proxy;
    this.#stopMissing = observeMissingGlobals((key) => this.notes.missed.add(key));
  }

  /** Puts all shared state back as it was. */
  stop(): void {
    this.#stopMissing();
    this.env.observer = undefined;
    process.env = this.env.target;
    this.globals.restore();
    for (const [listener, events] of listenersOfProcess()) {
      for (const event of events)
        if (!this.#originalListeners.get(listener)?.has(event)) process.off(event, listener);
    }
  }

  read(name: string, value: string | undefined): void {
    if (LOADER_VARIABLES.test(name)) return;
    this.onLateRead?.(name);
    this.#depend(`env ${name}`, () =>
      process.env[name] === value
        ? undefined
        : { reason: `reads ${name}, which has changed`, mayPass: true },
    );
  }

  describe(name: string, value: string | undefined): void {
    // After a listing, the variable's existence is checked already, and its value has not been
    // used.
    if (!this.notes.seen.has("env")) this.read(name, value);
  }

  list(names: string[]): void {
    this.#depend("env", () => {
      const now = Object.keys(process.env);
      const isSame = now.length === names.length && names.every((name) => name in process.env);
      return isSame
        ? undefined
        : { reason: "lists the environment, which has changed", mayPass: true };
    });
  }

  write(name: string, value: string | undefined): void {
    const set = (to: string | undefined): void =>
      void (to === undefined ? delete process.env[name] : (process.env[name] = to));
    // A later read needs a new check, against the written value.
    this.notes.seen.delete(`env ${name}`);
    this.#redo(() => {
      const before = process.env[name];
      set(value);
      return () => set(before);
    });
  }

  /** Depends on every variable, since an addon's reads of the environment cannot be observed. */
  readWholeEnv(): void {
    for (const name of Object.keys(this.env.proxy)) void this.env.proxy[name];
  }

  readFile(path: string): void {
    if (this.notes.seen.has(`file ${path}`) || /^\/(?:proc|sys|dev)\//.test(path)) return;
    const stamp = stampOf(path);
    const reason = `reads ${basename(path)}, which has changed`;
    this.#depend(`file ${path}`, () =>
      stampOf(path) === stamp ? undefined : { reason, mayPass: true },
    );
  }

  readWorkingFolder(): void {
    this.notes.missed.add(WORKING_FOLDER);
  }

  /** Puts off an effect that cannot be undone until the program reaches the package. */
  postpone(announce: () => void): void {
    this.notes.happenings.push({ order: ++this.#order, announce });
  }

  /** Call it whenever the code of another package takes over from that of `group`. */
  endTurn(group: Group): void {
    const state = this.#state;
    const changed = this.globals.poll();
    if (this.#lastChecked.get(group) !== state) this.#dependOnState(state);
    this.#lastChecked.set(group, state);
    for (const property of changed) this.#noteChange(group, property, state);
    if (changed.length > 0) this.#state = this.globals.state();
    this.#noteListeners();
    this.notes.moveTo(group);
  }

  #dependOnState(state: GlobalState): void {
    const implied = IMPLIED_VARIABLES.map((name) => this.env.target[name]);
    this.#depend(undefined, (group) => {
      const name = IMPLIED_VARIABLES.find((each, index) => process.env[each] !== implied[index]);
      if (name) return { reason: `may depend on ${name}, which has changed`, mayPass: true };
      if (
        this.#hasMoved() &&
        (group.missed.has(WORKING_FOLDER) || group.mentions("globalThis.cwd"))
      )
        return { reason: "reads the working directory, which the program changes first" };
      const property = this.globals.differencesFrom(state).find((each) => uses(group, each, state));
      return property && changedFirst(property);
    });
  }

  #hasMoved(): boolean {
    try {
      return cwd() !== this.#folder;
    } catch {
      return true;
    }
  }

  #noteChange({ folder }: Group, property: Property, state: GlobalState): void {
    if (isLoaderHook(property)) this.#hold("hooks the module loader", folder);
    const before = valueIn(state, property);
    const after: Slot = property.current;
    const isUndone = (): boolean => this.globals.changed.has(property);
    this.#depend(undefined, () =>
      !isUndone() || Object.is(property.current.value, before) ? undefined : changedFirst(property),
    );
    this.#redo(() => {
      if (!isUndone()) return () => {};
      const slot = property.current;
      property.set(after);
      return () => property.set(slot);
    });
  }

  #noteListeners(): void {
    const [before, now] = [this.#listeners, listenersOfProcess()];
    this.#listeners = now;
    for (const [listener, events] of now) {
      for (const event of events) {
        if (before.get(listener)?.has(event)) continue;
        this.#redo(() => (process.on(event, listener), () => process.off(event, listener)));
      }
    }
  }

  #depend(key: string | undefined, check: (group: Group) => Staleness | undefined): void {
    const { seen, happenings } = this.notes;
    if (key !== undefined && seen.has(key)) return;
    if (key !== undefined) seen.add(key);
    happenings.push({ order: ++this.#order, check });
  }

  #redo(redo: () => () => void): void {
    this.notes.happenings.push({ order: ++this.#order, redo });
  }
}

/** Among a group's `missed`, stands for its having asked for the working directory. */
const WORKING_FOLDER = Symbol("working directory");

/** Whether it matters to a package that a global is not as it was in `state`. */
function uses(group: Group, property: Property, state: GlobalState): boolean {
  if (isLoaderHook(property)) return true;
  const wasMissing = property.owner === "globalThis" && valueIn(state, property) === ABSENT;
  return wasMissing ? group.missed.has(property.key) : group.mentions(property.name);
}

function changedFirst({ name }: Property): Staleness {
  return { reason: `may use ${name}, which was changed before it was imported`, global: name };
}

function listenersOfProcess(): Map<Listener, Set<string | symbol>> {
  const all = new Map<Listener, Set<string | symbol>>();
  for (const event of process.eventNames()) {
    for (const listener of process.rawListeners(event) as Listener[])
      all.set(listener, (all.get(listener) ?? new Set<string | symbol>()).add(event));
  }
  return all;
}

/** Differs after any change to a file, or to a folder's entries. */
function stampOf(path: string): string {
  try {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.ctimeNs}` : "missing";
  } catch {
    return "unreadable";
  }
}
