import { statSync } from "node:fs";
import { basename } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import type { Cache } from "../../cache/cache.js";
import { type Emit, emitProblems, msSince, relativeTo } from "../../daemon/events.js";
import { type Change, Watcher } from "../../daemon/watcher.js";
import { type Inputs, inputsOf } from "../../project/inputs.js";
import { relative } from "../../project/paths.js";
import { ConfigError, problemWith } from "../../project/problems.js";
import type { Exit } from "../../run/child.js";
import type { LiveFile } from "../code/live-file.js";
import type { Version } from "../code/version.js";
import type { LiveEvent } from "../events.js";
import type { Notice } from "../protocol.js";
import { Dependencies, envFilesOf } from "./dependencies.js";
import type { Instance } from "./instance.js";
import { Keyboard } from "./keyboard.js";
import { PatchLog } from "./patch-log.js";
import { patch } from "./patching.js";
import type { Compilation } from "./project-code.js";
import { reasonFor, redirection } from "./reasons.js";
import type { Launch, Running } from "./running.js";
import { Stage } from "./stage.js";
import { loadPlanner } from "./toolchain.js";

export interface LiveOptions {
  launch: Launch;
  /** The first run, which is started before anything here is loaded. */
  first: { running: Running; start: number };
  cache: Cache;
  /** The folder that paths in events are relative to. */
  root: string;
  /** The tsconfig that `--project` names. */
  project: string | undefined;
  poll: boolean | undefined;
  alwaysRestart: boolean | undefined;
  include: string[];
  exclude: string[];
  emit(event: LiveEvent): void;
  /** Called when a save has been dealt with. */
  afterSave(): void;
}

/** How often to look at what no notification covers: links, listings, and what workers have loaded. */
const LOOK_MS = 200;

/** Runs a program, and decides what each change on disk means for it. */
export class LiveSession {
  readonly #options: LiveOptions;
  readonly #emit: Emit;
  readonly #watcher: Watcher;
  readonly #dependencies: Dependencies;
  readonly #keyboard: Keyboard = new Keyboard(() => this.#demand("`rs` was entered"));
  readonly #stage: Stage;
  readonly #looking: NodeJS.Timeout;
  /** The latest run, which may have ended. */
  #instance!: Instance;
  #patches!: PatchLog;
  #isRunning: boolean = false;
  /** Loaded files whose latest version the program does not have. */
  readonly #behind: Map<string, Version> = new Map();
  readonly #broken: Set<string> = new Set();
  /** After `kept`, the state of each file that restarts the program if it is saved unchanged. */
  readonly #kept: Map<string, string> = new Map();
  #lastPatched: string[] = [];
  /** A restart that is due as soon as nothing is broken. */
  #due: string | undefined = undefined;
  /** Saves are dealt with one after another. */
  #work: Promise<void> = Promise.resolve();
  #isPaused: boolean = false;
  #isClosed: boolean = false;

  constructor(options: LiveOptions) {
    const { root, launch, include, exclude, first } = options;
    this.#options = options;
    this.#emit = relativeTo(root, options.emit);
    this.#watcher = new Watcher({
      poll: options.poll,
      followsMissing: true,
      waitsForMoves: true,
      onChange: (changes) => {
        for (const { file } of changes)
          if (this.#kept.has(file)) this.#kept.set(file, stateOf(file));
        this.#enqueue(() => this.#handle(changes));
      },
      onSame: (file) => {
        if (!this.#kept.has(file) || this.#kept.get(file) === stateOf(file)) return;
        this.#kept.clear();
        this.#demand(`${this.#name(file)} was saved again`);
      },
      onWarning: (message) => emitProblems([problemWith(root, "warning", message)], this.#emit),
    });
    const always = envFilesOf(launch.program);
    this.#dependencies = new Dependencies({ root, include, exclude, always }, this.#watcher);
    this.#stage = new Stage(options, this.#watcher, always, (path) => this.#name(path));
    this.#looking = setInterval(() => this.#look(), LOOK_MS);
    if (include.length > 0) this.#enqueue(() => this.#cover([]));
    this.#begin(this.#stage.adopt(first.running), first.start);
  }

  /** Passes on a signal that is not meant to end srcd. */
  signal(signal: NodeJS.Signals): void {
    if (signal === "SIGUSR1") this.#stage.maps.turnOn();
    if (this.#isRunning) this.#instance.running.child.process.kill(signal);
  }

  /** `close` is about to be called, so the program's end is no news. */
  windDown(): void {
    this.#isClosed = true;
  }

  /** Ends the program with `signal`, or waits for it to end if that is `null`. */
  async close(signal: NodeJS.Signals | null): Promise<Exit | undefined> {
    const wasRunning = this.#isRunning;
    this.#isClosed = true;
    clearInterval(this.#looking);
    this.#keyboard.release();
    const stopped = this.#instance.running.stop(signal);
    const [exit] = await Promise.all([
      stopped,
      this.#stage.close(),
      this.#watcher.close(),
      this.#work,
    ]);
    return wasRunning ? exit : undefined;
  }

  #name(path: string): string {
    return relative(this.#options.root, path);
  }

  #enqueue(job: () => Promise<void>): void {
    this.#work = this.#work.then(() => (this.#isClosed ? undefined : job()));
  }

  #begin(instance: Instance, start: number): void {
    const { emit } = this.#options;
    const { loaded, running } = instance;
    this.#instance = instance;
    this.#isRunning = true;
    this.#due = undefined;
    for (const each of [this.#behind, this.#broken, this.#kept]) each.clear();
    this.#dependencies.reset();
    this.#keyboard.reset();
    this.#patches = new PatchLog({
      patched: (file, functions) => emit({ event: "patch", file: this.#name(file), functions }),
      ran: (file, functions) => emit({ event: "ran", file: this.#name(file), functions }),
      kept: (notice) => this.#keep(notice),
    });
    instance.begin({
      patches: this.#patches,
      started: (facts) => {
        emit({ event: "ready", files: loaded.files.size, errors: 0, ms: msSince(start) });
        this.#stage.started(instance, facts);
        this.#keyboard.listen();
      },
      loaded: () => {
        if (loaded.problems.length > 0) emitProblems(loaded.problems.splice(0), this.#emit);
        if (loaded.reloaded)
          this.#demand(`${this.#name(loaded.reloaded)} was loaded again after a patch`);
      },
      touching: (how, path) => this.#dependencies.note(how, path),
      input: () => this.#keyboard.release(),
    });
    this.#stage.foresee();
    void running.child.exited.then(async ({ code, signal }) => {
      if (this.#instance !== instance || !this.#isRunning || this.#isClosed) return;
      this.#isRunning = false;
      // It may have failed for want of a file that does not exist yet. What it said comes first.
      await Promise.all([this.#cover(this.#stage.sources.projects.map(inputsOf)), turn()]);
      emit({ event: "exit", code, signal });
      this.#stage.replenish();
      this.#keyboard.reset();
      if (!this.#isClosed && !this.#isRunning) this.#keyboard.listen();
    });
  }

  #cover(inputs: Inputs[]): Promise<void> {
    return this.#watcher.cover([...inputs, this.#dependencies.included]).catch(() => {});
  }

  /** A restart that no save has to be weighed for. */
  #demand(reason: string): void {
    const instance = this.#instance;
    if (this.#isPaused) instance.running.child.process.kill("SIGKILL");
    this.#enqueue(async () => {
      if (this.#instance !== instance) return;
      this.#due ??= reason;
      await this.#proceed([]);
    });
  }

  #look(): void {
    if (this.#isRunning) for (const file of this.#instance.elsewhere) this.#watcher.read(file);
    const entry = this.#dependencies.changedEntry();
    if (entry)
      this.#demand(
        `${this.#name(entry.path)} was ${entry.isNew ? "added to" : "removed from"} a folder that start-up listed`,
      );
    if (!this.#stage.sources.hasLinkMoved()) return;
    const reason = redirection(this.#instance.loaded, this.#stage.sources, this.#dependencies);
    if (reason) this.#demand(reason);
  }

  async #handle(all: Change[]): Promise<void> {
    const start = performance.now();
    const stage = this.#stage;
    const { loaded, elsewhere } = this.#instance;
    const changes = all.filter(({ file }) => !this.#dependencies.isExcluded(file));
    const setting = changes.find(
      ({ file }) => stage.sources.configFiles.has(file) || basename(file) === "package.json",
    );
    if (setting && this.#reconfigure()) return this.#restart(`${this.#name(setting.file)} changed`);

    const dependencies = this.#dependencies;
    const redirected =
      all.some(({ file, kind }) => kind !== "change" || !loaded.files.has(file)) &&
      redirection(loaded, stage.sources, dependencies);
    const { alwaysRestart } = this.#options;
    const run = { loaded, elsewhere, dependencies, alwaysRestart, isRunning: this.#isRunning };
    for (const { file, kind } of changes) {
      if (kind === "remove") this.#broken.delete(file);
      if (file !== setting?.file) this.#due ??= reasonFor({ file, kind }, run);
    }
    if (redirected) this.#due ??= redirected;
    const results = stage
      .update(all, [...loaded.files.keys()], elsewhere)
      .filter(({ file }) => !this.#dependencies.isExcluded(file));
    for (const { file, version } of results) {
      const has = loaded.files.get(file);
      if (version) this.#broken.delete(file);
      else if (has || elsewhere.has(file) || loaded.failed.has(file)) this.#broken.add(file);
      if (has && version && version !== has.version) this.#behind.set(file, version);
      if (has && version && version.format !== has.version.format)
        this.#due ??= `${this.#name(file)} changed its module format`;
    }
    await this.#proceed(results, msSince(start));
    this.#options.afterSave();
  }

  /** Returns false for a configuration that is wrong, under which the last good one stays in force. */
  #reconfigure(): boolean {
    try {
      this.#stage.reconfigure(this.#instance.loaded.files.keys());
      return true;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      emitProblems(error.problems, this.#emit);
      return false;
    }
  }

  /** Brings the program up to date, as far as it can be. */
  async #proceed(results: Compilation[], ms: number = 0): Promise<void> {
    const saved = results.filter(({ file }) => this.#behind.has(file) && !this.#broken.has(file));
    // The offer goes out first: someone is waiting for it.
    const delivered = this.#broken.size > 0 || this.#due ? undefined : this.#patch();
    for (const { problems } of results) emitProblems(problems, this.#emit);
    for (const { file, compiled, moved } of saved)
      this.#emit({ event: "update", file, compiled, moved, written: [], ms });
    await delivered;
    const [broken] = this.#broken;
    if (broken === undefined) return this.#due ? this.#restart(this.#due) : undefined;
    const [first] = saved;
    const isNews = first || (this.#due && !results.some(({ file }) => this.#broken.has(file)));
    if (isNews) this.#wait(first?.file ?? broken, `${this.#name(broken)} has an error`);
  }

  #wait(file: string, reason: string): void {
    this.#options.emit({ event: "waiting", file: this.#name(file), reason });
  }

  /** What to do if the program does not answer, where a debugger may be the reason. */
  #onPause(file: string): (() => void) | undefined {
    if (!this.#stage.maps.isOn) return undefined;
    return () => {
      if (!this.#isPaused) this.#wait(file, "the program is paused, or busy");
      this.#isPaused = true;
    };
  }

  /** Sets `#due` where the program cannot be patched. */
  async #patch(): Promise<void> {
    const instance = this.#instance;
    const paths = [...this.#behind.keys()];
    if (paths.length === 0) return;
    const edited = new Map<LiveFile, Version>(
      paths.map((path) => [instance.loaded.files.get(path)!, this.#behind.get(path)!]),
    );
    const { sources, maps } = this.#stage;
    const planner = loadPlanner(sources.store);
    const result = await patch({
      instance,
      edited,
      planner,
      debugging: maps,
      onPause: this.#onPause(paths[0]!),
    });
    this.#isPaused = false;
    if ("restart" in result) return void (this.#due = result.restart);
    if ("problems" in result) return emitProblems(result.problems, this.#emit);
    this.#behind.clear();
    this.#lastPatched = paths;
    this.#patches.add(result.ruling);
    this.#stage.replenish();
  }

  #keep({ file, functions, reason }: Notice): void {
    for (const path of [file, ...this.#lastPatched]) this.#kept.set(path, stateOf(path));
    const name = this.#name(file);
    const wayOut = `Save ${name} again${this.#keyboard.isListening ? ", or enter `rs`," : ""} to restart.`;
    this.#options.emit({ event: "kept", file: name, functions, reason: `${reason}. ${wayOut}` });
  }

  async #restart(reason: string): Promise<void> {
    const old = this.#instance;
    const onPause =
      this.#isRunning &&
      this.#onPause([...this.#behind.keys(), ...old.loaded.files.keys(), this.#options.root][0]!);
    if (onPause) await old.order({ ping: true }, undefined, onPause);
    this.#isPaused = false;
    if (this.#isClosed) return;
    const start = performance.now();
    this.#options.emit({ event: "restart", reason });
    this.#isRunning = false;
    this.#keyboard.release();
    const [, spare] = await Promise.all([old.running.stop(), this.#stage.takeSpare()]);
    if (this.#isClosed) await spare?.running.stop("SIGKILL");
    else this.#begin(spare ?? this.#stage.spawn(), start);
  }
}

/** Differs after any save, even of the same bytes. */
function stateOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.mtimeMs}`;
}
