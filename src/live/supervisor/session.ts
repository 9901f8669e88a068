import { statSync } from "node:fs";
import { basename } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { type Emit, emitProblems, msSince, relativeTo } from "../../daemon/events.js";
import { type Change, Watcher } from "../../daemon/watcher.js";
import { type Inputs, inputsOf } from "../../project/inputs.js";
import { relative } from "../../project/paths.js";
import { ConfigError, problemWith } from "../../project/problems.js";
import type { Exit } from "../../run/child.js";
import type { Version } from "../code/version.js";
import type { LiveEvent } from "../events.js";
import type { Notice } from "../protocol.js";
import { BuiltPackages } from "./built-packages.js";
import { Dependencies, envFilesOf } from "./dependencies.js";
import type { Instance } from "./instance.js";
import { Keyboard } from "./keyboard.js";
import type { Member } from "./member.js";
import { PatchNews } from "./patch-news.js";
import { editsFor, patch } from "./patching.js";
import type { Compilation } from "./project-code.js";
import { reasonFor, redirection } from "./reasons.js";
import type { Running } from "./running.js";
import { Stage, type StageOptions } from "./stage.js";
import { loadPlanner } from "./toolchain.js";

export interface LiveOptions extends StageOptions {
  /** The first run, which is started before anything here is loaded. */
  first: { running: Running; start: number };
  /** The folder that paths in events are relative to. */
  root: string;
  poll: boolean | undefined;
  include: string[];
  exclude: string[];
  emit(event: LiveEvent): void;
  /** Called when a save has been dealt with. */
  afterSave(): void;
}

/** How often to look at what no notification covers: links and listings. */
const LOOK_MS = 200;

/** Node can wait only for the processes that it started. */
const ZOMBIES =
  "srcd is process 1, so a child that outlives the program stays as a zombie. " +
  "Start the container with an init, as `docker run --init` does.";

/** Runs a program, and decides what each change on disk means for it. */
export class LiveSession {
  readonly #options: LiveOptions;
  readonly #emit: Emit;
  readonly #watcher: Watcher;
  readonly #dependencies: Dependencies;
  readonly #keyboard: Keyboard = new Keyboard(() => this.#demand("`rs` was entered"));
  readonly #stage: Stage;
  readonly #built: BuiltPackages = new BuiltPackages();
  readonly #looking: NodeJS.Timeout;
  /** The latest run, which may have ended. */
  #instance!: Instance;
  #news!: PatchNews;
  #isRunning: boolean = false;
  /** Loaded files whose latest version the program does not have. */
  readonly #behind: Map<string, Version> = new Map();
  /** For each file, the functions that its last save compiled. */
  readonly #compiled: Map<string, string[]> = new Map();
  readonly #broken: Set<string> = new Set();
  /** After `kept`, the state of each file that restarts the program if it is saved unchanged. */
  readonly #kept: Map<string, string> = new Map();
  #lastPatched: string[] = [];
  /** A restart that is due as soon as nothing is broken. */
  #due: string | undefined = undefined;
  /** Saves are dealt with one after another. */
  #work: Promise<void> = Promise.resolve();
  #isPaused: boolean = false;
  /** Whether the run was ended for the packages that it had loaded early. */
  #isAbandoned: boolean = false;
  #isClosed: boolean = false;
  #hasWarnedOfZombies: boolean = false;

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
      onWarning: (message) => this.#warn(root, message),
    });
    const always = envFilesOf(launch.program);
    this.#dependencies = new Dependencies({ root, include, exclude, always }, this.#watcher);
    this.#stage = new Stage(options, {
      watched: this.#watcher,
      bootFiles: always,
      folders: this.#dependencies.folders,
      name: (path) => this.#name(path),
    });
    launch.agents.listen({
      joined: (agent, connection) => this.#stage.join(agent, connection),
      failed: ({ message }) =>
        this.#warn(root, `Workers and forked processes will not follow edits: ${message}`),
    });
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

  #warn(file: string, message: string): void {
    emitProblems([problemWith(file, "warning", message)], this.#emit);
  }

  #enqueue(job: () => Promise<void>): void {
    this.#work = this.#work.then(() => (this.#isClosed ? undefined : job()));
  }

  #begin(instance: Instance, start: number): void {
    const { emit } = this.#options;
    const { running } = instance;
    this.#instance = instance;
    this.#isRunning = true;
    this.#isAbandoned = false;
    this.#due = undefined;
    for (const each of [this.#behind, this.#broken, this.#kept]) each.clear();
    this.#dependencies.reset();
    this.#keyboard.reset();
    this.#news = new PatchNews({
      patched: (file, functions) => emit({ event: "patch", file: this.#name(file), functions }),
      ran: (file, functions) => emit({ event: "ran", file: this.#name(file), functions }),
      kept: (notice) => this.#keep(notice),
    });
    instance.begin({
      patches: this.#news,
      started: (member, facts) => {
        if (instance.isStartUp(member)) this.#stage.started(member, facts);
        if (member !== instance.main) return;
        emit({ event: "ready", files: member.loaded.files.size, errors: 0, ms: msSince(start) });
        this.#keyboard.listen();
      },
      loaded: ({ loaded }) => {
        if (loaded.problems.length > 0) emitProblems(loaded.problems.splice(0), this.#emit);
        if (loaded.reloaded)
          this.#demand(`${this.#name(loaded.reloaded)} was loaded again after a patch`);
      },
      reading: (how, path) => this.#dependencies.noteReading(how, path),
      writing: (path) => this.#dependencies.noteWriting(path),
      abandon: (reason) => {
        if (this.#instance !== instance) return;
        this.#isAbandoned = true;
        void instance.kill();
        this.#demand(reason);
      },
      input: () => this.#keyboard.release(),
    });
    this.#stage.foresee();
    void running.child.exited.then(async ({ code, signal }) => {
      if (this.#instance !== instance || !this.#isRunning || this.#isClosed) return;
      this.#isRunning = false;
      if (this.#isAbandoned) return;
      // It may have failed for want of a file that does not exist yet. What it said comes first.
      await Promise.all([this.#cover(this.#stage.sources.projects.map(inputsOf)), turn()]);
      emit({ event: "exit", code, signal });
      this.#stage.replenish();
      this.#keyboard.reset();
      if (!this.#isClosed && !this.#isRunning) this.#keyboard.listen();
    });
  }

  #cover(inputs: Inputs[]): Promise<void> {
    return this.#watcher
      .cover([...inputs, ...this.#built.inputs, this.#dependencies.included])
      .catch(() => {});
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
    const { entry: main, sources } = this.#stage;
    const uncompiled = this.#instance.code.flatMap((each) => [...each.uncompiled]);
    if (this.#built.find(uncompiled, main, sources)) void this.#cover([]);
    const entry = this.#dependencies.changedEntry(this.#instance);
    if (entry)
      this.#demand(
        `${this.#name(entry.path)} was ${entry.isNew ? "added to" : "removed from"} a folder that start-up listed`,
      );
    if (!this.#stage.sources.hasLinkMoved()) return;
    const reason = redirection(this.#instance, this.#stage.sources, this.#dependencies);
    if (reason) this.#demand(reason);
  }

  async #handle(all: Change[]): Promise<void> {
    const start = performance.now();
    const stage = this.#stage;
    const instance = this.#instance;
    // The program says what it is about to write, and that may still be in the pipe.
    if (all.some(({ file }) => !instance.has(file))) await turn();
    const changes = all.filter(({ file }) => !this.#dependencies.isExcluded(file));
    const setting = changes.find(
      ({ file }) => stage.sources.configFiles.has(file) || basename(file) === "package.json",
    );
    if (setting && this.#reconfigure()) return this.#restart(`${this.#name(setting.file)} changed`);

    const dependencies = this.#dependencies;
    const redirected =
      all.some(({ file, kind }) => kind !== "change" || !instance.has(file)) &&
      redirection(instance, stage.sources, dependencies);
    const { alwaysRestart } = this.#options;
    const run = { instance, dependencies, alwaysRestart, isRunning: this.#isRunning };
    for (const { file, kind } of changes) {
      if (kind === "remove") this.#broken.delete(file);
      if (file !== setting?.file) this.#due ??= reasonFor({ file, kind }, run);
      const warning = kind === "change" && !instance.has(file) && this.#built.warningFor(file);
      if (warning) this.#warn(file, warning);
    }
    if (redirected) this.#due ??= redirected;
    const results = stage
      .update(all, instance.paths)
      .filter(({ file }) => !this.#dependencies.isExcluded(file));
    for (const { file, version, compiled } of results) {
      this.#compiled.set(file, compiled);
      const has = instance.versionOf(file);
      if (version) this.#broken.delete(file);
      else if (has || instance.code.some(({ failed }) => failed.has(file))) this.#broken.add(file);
      if (has && version && version !== has) this.#behind.set(file, version);
      if (has && version && version.format !== has.format)
        this.#due ??= `${this.#name(file)} changed its module format`;
    }
    await this.#proceed(results, msSince(start));
    this.#options.afterSave();
  }

  /** Returns false for a configuration that is wrong, under which the last good one stays in force. */
  #reconfigure(): boolean {
    try {
      this.#stage.reconfigure(this.#instance.paths);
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
    const { sources, maps } = this.#stage;
    const saved = this.#behind;
    const lacks = (member: Member): boolean =>
      member.hasEnded
        ? [...editsFor(member, saved)].some(
            ([{ path }, version]) => member.missed.get(path) !== version,
          )
        : editsFor(member, saved).size > 0;
    const lastPatched = this.#lastPatched;
    this.#lastPatched = paths;
    this.#news.beginSave();
    // A thread may start, or end, while the others are being patched.
    for (let members; (members = [...instance.members].filter(lacks)).length > 0;) {
      if (instance.main.hasEnded && members.includes(instance.main))
        return void (this.#due = `${this.#name(paths[0]!)} changed`);
      const ended = members.filter(({ hasEnded }) => hasEnded);
      const failure = await patch({
        members,
        saved,
        planner: loadPlanner(sources.store),
        debugging: maps,
        name: (path) => this.#name(path),
        onPause: this.#onPause(paths[0]!),
      });
      this.#isPaused = false;
      if (failure) this.#lastPatched = lastPatched;
      if (failure && "restart" in failure) return void (this.#due = failure.restart);
      if (failure) return emitProblems(failure.problems, this.#emit);
      for (const { missed } of ended)
        for (const [path, version] of saved) missed.set(path, version);
    }
    instance.noteSave(saved);
    // No thread has these just now, and the next to start will get them as they are.
    for (const path of paths) this.#news.patched(path, this.#compiled.get(path) ?? []);
    saved.clear();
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
      this.#onPause([...this.#behind.keys(), ...old.paths, this.#options.root][0]!);
    if (onPause) await old.main.order({ ping: true }, undefined, onPause);
    this.#isPaused = false;
    if (this.#isClosed) return;
    const start = performance.now();
    this.#options.emit({ event: "restart", reason });
    this.#isRunning = false;
    this.#keyboard.release();
    if (process.pid === 1 && old.running.family.hasAny && !this.#hasWarnedOfZombies) {
      this.#hasWarnedOfZombies = true;
      this.#warn(this.#options.root, ZOMBIES);
    }
    const next = await this.#stage.next(old.running.stop(), !this.#isAbandoned);
    if (this.#isClosed) await next.kill();
    else this.#begin(next, start);
  }
}

/** Differs after any save, even of the same bytes. */
function stateOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.mtimeMs}`;
}
