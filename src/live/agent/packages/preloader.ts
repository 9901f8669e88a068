// Loads packages in a waiting process, and finds out which modules belong together, what each group
// imports, and which packages cannot be loaded early.
import { createRequire, isBuiltin, type Module, syncBuiltinESMExports } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { types } from "node:util";
import { hasSoundHooks } from "../../../run/node-version.js";
import {
  type HeldPackage,
  type PackageLoad,
  packageName,
  packageFolderOf,
} from "../../preloading.js";
import { tell } from "../ask.js";
import { setImmediate } from "../builtins.js";
import { setFileObserver } from "../files.js";
import { rawFrames } from "../traces.js";
import { observe, wrap } from "../wrap.js";
import { EarlyPackages } from "./early.js";
import { setEnv } from "./environment.js";
import { type EsModules, takeImports } from "./es-modules.js";
import { Group } from "./group.js";
import { installGuards, Prevented } from "./guards.js";
import { earlyPackageOf, isOwn, loader, type LoadListener } from "./loader.js";
import { Notes, Recorder } from "./recording.js";

/** The most turns of the event loop to wait for the asynchronous work that a package starts. */
const MOST_TURNS = 1000;
const PENDING = /^(?:Immediate|FSReq|CloseReq)/;
/** Enough to reach the module whose top-level code is running. */
const FRAMES = 100;

/** A CommonJS module that is loading. The outermost frame has none, and stands for ES modules. */
interface Frame {
  group: Group | undefined;
  file: string | undefined;
  notes: Notes;
}

const fileOf = ({ id, isImport }: PackageLoad): string => (isImport ? fileURLToPath(id) : id);

export class Preloader implements LoadListener {
  readonly groups: Group[] = [];
  readonly #held: Set<string>;
  readonly #newlyHeld: Map<string, HeldPackage> = new Map();
  readonly #byFile: Map<string, Group> = new Map();
  /** The groups of the load that is under way, by package. */
  readonly #open: Map<string, Group> = new Map();
  /** By package, the number of its groups. */
  readonly #groupCounts: Map<string, number> = new Map();
  readonly #frames: Frame[];
  /** The URL of every ES module that has run. */
  readonly #evaluated: Set<string> = new Set();
  readonly #liftGuards: () => void;
  readonly #recorder: Recorder;
  /** The package of the load that is under way. */
  #folder: string = "";
  /** The environment for the next load, if it is not in place yet. */
  #nextEnv: PackageLoad["env"] = undefined;
  /** Whether an ES module has failed. Node would give the program the same error. */
  #isSpoilt: boolean = false;
  #isOn: boolean = false;

  constructor(held: string[]) {
    this.#held = new Set(held);
    this.#liftGuards = installGuards({
      prevented: (what) => this.#hold(`${what} as it loads`),
      unstoppable: (what) => this.#giveUp(`${what} as it loads`),
      threw: (error) => this.#giveUp(reasonOf(error)),
      warned: (announce) => this.#isOn && this.#recorder.postpone(announce),
    });
    observe(process, "cwd", () => this.#isOn && this.#recorder.readWorkingFolder());
    observe(process, "dlopen", () => this.#isOn && this.#recorder.readWholeEnv());
    wrap(loader, "_load", (call, args) => {
      const exports = call();
      if (this.#isOn) this.#noteRequire(args[0] as string, args[1] as Module | undefined);
      return exports;
    });
    this.#recorder = new Recorder((reason, folder) => this.#hold(reason, folder));
    this.#frames = [{ group: undefined, file: undefined, notes: this.#recorder.notes }];
    setFileObserver({
      read: (path, announce) => this.#readFile(path, announce),
      write: () => this.#refuse("writes a file as it loads"),
    });
    syncBuiltinESMExports();
    this.#isOn = true;
  }

  get #top(): Frame {
    return this.#frames.at(-1)!;
  }

  /**
   * Whether a load is still needed: not done yet, and not held back. Must see every load in order.
   */
  wants(load: PackageLoad): boolean {
    const file = fileOf(load);
    const folder = earlyPackageOf(file);
    if (load.env) this.#nextEnv = load.env;
    return folder !== undefined && !this.#held.has(folder) && !this.#byFile.has(file);
  }

  async load(load: PackageLoad): Promise<void> {
    const file = fileOf(load);
    const folder = (this.#folder = earlyPackageOf(file)!);
    if (this.#nextEnv) setEnv(this.#nextEnv);
    this.#nextEnv = undefined;
    this.#open.clear();
    const group = this.#groupOf(folder, load);
    try {
      if (load.isImport) await import(load.id);
      else createRequire(load.parent ?? file)(file);
    } catch (error) {
      this.#isSpoilt ||= load.isImport;
      this.#hold(reasonOf(error), folder);
    }
    await this.#finishAsyncWork();
    this.#recorder.endTurn(group);
  }

  /**
   * Hides the loaded modules from the program. Kills the process if it cannot serve as the next
   * run.
   */
  finish(): { early: EarlyPackages; gated: EsModules } {
    const recorder = this.#recorder;
    this.#isOn = false;
    setFileObserver(undefined);
    recorder.stop();
    this.#liftGuards();
    setEnv({});
    syncBuiltinESMExports();

    const gated = this.#noteImports();
    for (const { modules } of this.groups)
      for (const { filename } of modules) delete loader._cache[filename];
    const early = new EarlyPackages(this.groups, recorder.globals, recorder.env);
    if (early.hold([...this.#newlyHeld.values()]) || this.#isSpoilt)
      process.kill(process.pid, "SIGKILL");
    return { early, gated };
  }

  loadCommonJs(module: Module, file: string, load: () => void): void {
    const parent = module.parent?.filename;
    if (isOwn(parent)) return load();
    const folder = earlyPackageOf(file);
    if (!folder) {
      if (!file.endsWith(".json")) this.#refuse("loads a file of the project");
      // The package gets a copy of its own, since the program may ask for the file first.
      load();
      return void delete loader._cache[file];
    }
    if (this.#held.has(folder) && !this.#open.has(folder))
      this.#refuse(`imports ${packageName(folder)}`);
    const outer = this.#top;
    const imported =
      this.#byFile.has(file) &&
      this.#evaluated.has(pathToFileURL(file).href) &&
      this.#byFile.get(file);
    if (imported) {
      // It has run already, and `require` only wraps it.
      load();
      imported.modules.push(module);
      return void outer.notes.imports.add(imported);
    }
    const group = this.#groupOf(folder, { id: file, isImport: false, parent });
    const isCrossing = outer.group !== group;
    if (isCrossing && outer.group) this.#recorder.endTurn(outer.group);
    this.#frames.push({ group, file, notes: isCrossing ? new Notes() : outer.notes });
    this.#recorder.notes = this.#top.notes;
    this.#add(group, file);
    try {
      load();
      group.modules.push(module);
      if (file.endsWith(".node")) group.isPinned = true;
      if (types.isModuleNamespaceObject(module.exports)) this.#noteRequiredEsModule(group, file);
    } catch (error) {
      if (!(error instanceof Prevented)) throw error;
      this.#hold(error.message, folder);
      throw new Prevented(`imports ${packageName(folder)}`);
    } finally {
      if (isCrossing) this.#recorder.endTurn(group);
      this.#frames.pop();
      this.#recorder.notes = outer.notes;
      if (parent) outer.notes.imports.add(group);
    }
  }

  evaluated(url: string): void {
    const file = fileURLToPath(url);
    const folder = earlyPackageOf(file);
    if (!folder) return this.#giveUp("imports the program's entry");
    const load = { id: url, isImport: true };
    const group = this.#groupOf(folder, load);
    // The module by which a package is entered runs last.
    if (folder !== this.#folder && group.entry.isImport) group.entry = load;
    if (this.#held.has(folder)) this.#hold("is held back", folder);
    group.isPinned = true;
    this.#add(group, file);
    this.#evaluated.add(url);
    const requirer = this.#top.group;
    if (requirer && requirer !== group) requirer.imports.add(group);
    this.#recorder.endTurn(group);
  }

  requiringUnseen(): void {
    this.#refuse("is an ES module that is required, which needs Node 22");
  }

  #noteRequiredEsModule(group: Group, file: string): void {
    group.isPinned = true;
    this.#evaluated.add(pathToFileURL(file).href);
    if (!hasSoundHooks()) this.requiringUnseen();
  }

  /** A module that is in the cache is not loaded again, but its importer still depends on it. */
  #noteRequire(request: string, parent: Module | undefined): void {
    if (!parent || isBuiltin(request)) return;
    // Resolving takes time, and a path inside a package with one group can lead to no other.
    const own = this.#byFile.get(parent.filename);
    const isAlone = own && own === this.#top.group && this.#groupCounts.get(own.folder) === 1;
    if (isAlone && request.startsWith("./")) return;
    const group = this.#byFile.get(loader._resolveFilename(request, parent));
    if (group) this.#top.notes.imports.add(group);
  }

  /**
   * Adds the imports of ES modules. Gives the modules that Node will not run again when imported.
   */
  #noteImports(): EsModules {
    const gated: EsModules = new Map([...this.#evaluated].map((url) => [url, "module"]));
    for (const { parent, url } of takeImports()) {
      const importer = parent.startsWith("file:") && this.#byFile.get(fileURLToPath(parent));
      const group = importer && this.#byFile.get(fileURLToPath(url));
      if (importer && url.endsWith(".json")) importer.files.push(fileURLToPath(url));
      if (!group) continue;
      if (importer !== group) importer.imports.add(group);
      group.isPinned = true;
      if (!gated.has(url)) gated.set(url, "other");
    }
    return gated;
  }

  /**
   * Waits for a package's asynchronous work. In a normal run that work would come after the user's
   * next lines, so a package that reads the environment in it is held back.
   */
  async #finishAsyncWork(): Promise<void> {
    this.#recorder.onLateRead = (name) => {
      const reader = this.#packageOnStack();
      if (reader) this.#hold(`reads ${name} some time after it has loaded`, reader);
    };
    for (let turn = 0; turn < MOST_TURNS; turn++) {
      await new Promise((resolve) => setImmediate(resolve));
      if (!process.getActiveResourcesInfo().some((type) => PENDING.test(type))) break;
    }
    this.#recorder.onLateRead = undefined;
  }

  /** Node reads each module through `fs` too. srcd checks those files itself. */
  #readFile(path: string, announce: (() => void) | undefined): void {
    const { file, group } = this.#top;
    const isModule = path === file || (!group && /\.[cm]?js$/.test(path) && earlyPackageOf(path));
    if (isModule) return;
    this.#recorder.readFile(path);
    if (announce && !packageFolderOf(path)) this.#recorder.postpone(announce);
  }

  #groupOf(folder: string, entry: PackageLoad): Group {
    let group = this.#open.get(folder);
    if (!group) {
      group = new Group(folder, entry);
      this.#open.set(folder, group);
      this.#groupCounts.set(folder, (this.#groupCounts.get(folder) ?? 0) + 1);
      this.groups.push(group);
    }
    return group;
  }

  #add(group: Group, file: string): void {
    if (this.#byFile.get(file) !== group) group.files.push(file);
    this.#byFile.set(file, group);
  }

  /** The package whose top-level code, or whose callback, is running. */
  #packageOnStack(): string | undefined {
    const scripts = rawFrames(FRAMES).map((frame) => frame.getFileName() ?? "");
    const files = scripts.map((name) => (name.startsWith("file:") ? fileURLToPath(name) : name));
    return files.map(earlyPackageOf).findLast(Boolean);
  }

  #hold(reason: string, given?: string): void {
    const folder = given ?? this.#top.group?.folder ?? this.#packageOnStack() ?? this.#folder;
    if (!this.#newlyHeld.has(folder)) this.#newlyHeld.set(folder, { folder, reason });
    this.#held.add(folder);
  }

  #refuse(reason: string): never {
    this.#hold(reason);
    throw new Prevented(reason);
  }

  #giveUp(reason: string): void {
    this.#hold(reason);
    tell("held", [...this.#newlyHeld.values()]);
    this.#liftGuards();
    process.kill(process.pid, "SIGKILL");
  }
}

function reasonOf(error: unknown): string {
  if (error instanceof Prevented) return "imports a package that is held back";
  const message = error instanceof Error ? `: ${error.message.split("\n")[0]}` : "";
  return `throws when it is loaded early${message}`;
}
