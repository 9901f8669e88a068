// In a running program: hands over what was loaded early, and tells srcd which packages start-up
// loads, so that the next process can load them early.
import type { Module } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type EnvChanges, packageFolderOf, type PackageLoad } from "../../preloading.js";
import { tell } from "../ask.js";
import { clearTimeout, now, setImmediate, setTimeout, stringify } from "../builtins.js";
import { currentTask, withTask } from "../startup-tasks.js";
import type { EarlyPackages } from "./early.js";
import { envChanges } from "./environment.js";
import { takeImports } from "./es-modules.js";
import {
  earlyPackageOf,
  isOwn,
  loader,
  type LoadListener,
  usesLoaderThread,
  watchLoader,
} from "./loader.js";

/** Start-up is taken to have loaded its packages after a pause of this share of its time so far. */
const QUIET = { share: 0.25, leastMs: 50, mostMs: 2000 };
/** The pause that is enough after the package with which the last start-up ended. */
const EXPECTED_END_MS = 20;
/** Before that package, a shorter pause is likelier to be a wait for I/O than the end. */
const EARLY_END_MS = 500;

const { queueMicrotask } = globalThis;
const { values } = Array.prototype;

interface Entry {
  load: PackageLoad;
  /** What it led to in other packages, outermost first. */
  inner: PackageLoad[];
  /** Entries of one batch were run by one `import`, with none of the user's code between them. */
  batch: number | undefined;
}

export class StartUpLog implements LoadListener {
  readonly #early: EarlyPackages | undefined;
  readonly #expectedEnd: string | undefined;
  /** By id, the environment that each load was planned with. */
  readonly #plannedEnvs: Map<string, EnvChanges> = new Map();
  /** The packages for which that will do again. There are none once any has proved stale. */
  readonly #planned: Set<string | undefined> = new Set();
  readonly #isHooked: () => boolean = watchLoader();
  readonly #entries: Entry[] = [];
  /** By URL, the modules that import it. */
  readonly #importers: Map<string, string[]> = new Map();
  /** The package of the CommonJS module that is loading, and the entry that led to it. */
  #within: { folder: string; entry: Entry | undefined } | undefined = undefined;
  readonly #start: number = now();
  #isArming: boolean = false;
  #batch: number = 0;
  #env: { batch: number; size: number; changes: EnvChanges } | undefined = undefined;
  #timer: NodeJS.Timeout | undefined = undefined;

  /** `expected` is what the last start-up loaded, as far as that is known. */
  constructor(early: EarlyPackages | undefined, expected: PackageLoad[] = []) {
    this.#early = early;
    this.#expectedEnd = expected.findLast(({ id, isInner }) => id && !isInner)?.id;
    let env: EnvChanges = {};
    for (const load of early ? expected : []) {
      env = load.env ?? env;
      if (!load.isInner) this.#plannedEnvs.set(load.id, env);
      this.#planned.add(packageFolderOf(load.id));
    }
  }

  /** Some of the user's code is about to run. */
  endBatch(): void {
    this.#batch++;
  }

  loadCommonJs(module: Module, file: string, load: () => void): void {
    const folder = earlyPackageOf(file);
    const outer = this.#within;
    const parent = module.parent?.filename;
    const step = { id: file, isImport: false, parent };
    const reached = folder === undefined ? undefined : this.#reach(file, step);
    if (reached && loader._cache[file] !== module) return;
    const isNew = folder !== undefined && folder !== outer?.folder && !reached && !isOwn(parent);
    const entry = isNew ? this.#log(step, [], parent === undefined) : outer?.entry;
    this.#within = folder === undefined ? undefined : { folder, entry };
    try {
      load();
    } catch (error) {
      // Such as an optional dependency that does not work here.
      step.id = "";
      throw error;
    } finally {
      this.#within = outer;
    }
  }

  evaluated(url: string): void {
    if (!this.#within) this.#log({ id: url, isImport: true }, [], true);
  }

  /** The gate of an ES module that was loaded early has run. */
  reached(url: string): void {
    this.#reach(fileURLToPath(url), { id: url, isImport: true });
  }

  requiringUnseen(): void {
    this.#early?.reachPinned();
  }

  #reach(file: string, step: PackageLoad): boolean {
    if (!this.#early?.isWaiting(file)) return false;
    // Record the environment before the package's changes to it are replayed.
    step.env = this.#within ? undefined : this.#envFor(step, false);
    const inner = this.#early.reach(file, this.#isHooked());
    this.#env = undefined;
    if (inner) this.#log(step, inner, step.parent === undefined);
    else this.#planned.clear();
    return inner !== undefined;
  }

  /** `isByImport`: it may have been run by another package's `import`, which is yet to finish. */
  #log(load: PackageLoad, inner: PackageLoad[], isByImport: boolean): Entry | undefined {
    if (!currentTask()) return undefined;
    this.reportSoon();
    if (this.#isHooked() || Array.prototype[Symbol.iterator] !== values) return undefined;
    const outer = this.#within?.entry;
    if (outer) {
      outer.inner.push(load, ...inner);
      return outer;
    }
    load.env ??= this.#envFor(load, isByImport);
    const entry = { load, inner, batch: isByImport ? this.#batch : undefined };
    this.#entries.push(entry);
    return entry;
  }

  reportSoon(): void {
    // A timer that is set during a long load would be due as soon as that is over.
    const arm = (): void => {
      const { share, leastMs, mostMs } = QUIET;
      const end = this.#expectedEnd;
      const isAtEnd = end && this.#entries.at(-1)?.load.id === end;
      const isEarly = end && !this.#entries.some(({ load }) => load.id === end);
      const least = isEarly ? EARLY_END_MS : leastMs;
      const usual = Math.min(Math.max((now() - this.#start) * share, least), mostMs);
      const ms = isAtEnd ? EXPECTED_END_MS : usual;
      this.#isArming = false;
      this.#timer = setTimeout(() => this.report(true), ms).unref();
    };
    clearTimeout(this.#timer);
    if (!this.#isArming) withTask(undefined, () => setImmediate(arm));
    this.#isArming = true;
  }

  /**
   * The environment's changes so far, or nothing where the plan's will do. Copying it costs as much
   * as loading a small module, so `mayGuess` allows an earlier copy. A wrong guess only slows one
   * restart.
   */
  #envFor({ id }: PackageLoad, mayGuess: boolean): EnvChanges | undefined {
    if (this.#planned.has(packageFolderOf(id))) return undefined;
    const known = this.#env;
    const isSameBatch = mayGuess && known?.batch === this.#batch;
    // Only CommonJS is at all likely to have changed the environment, as `dotenv/config` does.
    if (isSameBatch && this.#entries.at(-1)?.load.isImport) return known.changes;
    const size = Object.keys(process.env).length;
    if (isSameBatch && known.size === size) return known.changes;
    if (known?.batch !== this.#batch)
      withTask(undefined, () => queueMicrotask(() => this.endBatch()));
    this.#env = { batch: this.#batch, size, changes: envChanges(process.env) };
    return this.#env.changes;
  }

  report(isComplete: boolean): void {
    const facts = { isComplete, usesLoaderThread: usesLoaderThread() };
    if (Array.prototype[Symbol.iterator] !== values)
      return tell("loadedPackages", { ...facts, loads: [], changedGlobals: undefined });
    let before = "{}";
    const loads = this.#ordered().flatMap(({ load, inner }) => {
      const env = load.env ?? this.#plannedEnvs.get(load.id);
      const text = env ? stringify(env) : before;
      const rest = inner.map((each) => ({ ...each, env: undefined, isInner: true }));
      const first = { ...load, env: text === before ? undefined : env };
      before = text;
      return [first, ...rest];
    });
    tell("loadedPackages", {
      ...facts,
      loads: loads.filter(({ id, env }) => id !== "" || env),
      changedGlobals: isComplete ? this.#early?.changedGlobals : undefined,
    });
  }

  /** An ES module runs after its imports. They become its `inner`, since loading it loads them. */
  #ordered(): Entry[] {
    const importers = this.#importers;
    for (const { parent, url } of takeImports()) {
      if (importers.has(url)) importers.get(url)!.push(parent);
      else importers.set(url, [parent]);
    }
    const roots: Entry[] = [];
    let members = new Set<string>();
    for (const { load, inner, batch } of this.#entries.toReversed()) {
      const url = load.isImport || !load.id ? load.id : pathToFileURL(load.id).href;
      const root = roots.at(-1);
      const isSameBatch = batch !== undefined && batch === root?.batch;
      const from = isSameBatch
        ? (importers.get(url) ?? []).filter((each) => members.has(each))
        : [];
      if (from.length === 0) {
        roots.push({ load: { ...load }, inner: [...inner], batch });
        members = new Set([url]);
        continue;
      }
      members.add(url);
      root!.load.env = load.env;
      const folder = earlyPackageOf(url);
      const isEntered = from.some((each) => earlyPackageOf(each) !== folder);
      root!.inner.unshift(...(isEntered ? [load] : []), ...inner);
    }
    return roots.reverse();
  }
}
