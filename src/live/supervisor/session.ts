import { basename } from "node:path";
import { setImmediate as turn, setTimeout as sleep } from "node:timers/promises";
import type { Forecast, WatchStatus } from "../../control/protocol.js";
import { type Emit, emitProblems, msSince, relativeTo } from "../../daemon/events.js";
import { type FileChange, Watcher } from "../../daemon/watcher.js";
import { type Inputs, inputsOf } from "../../project/inputs.js";
import { relative } from "../../project/paths.js";
import { ConfigError, problemWith } from "../../project/problems.js";
import type { Exit } from "../../run/child.js";
import type { LiveEvent } from "../events.js";
import type { KeptNotice } from "../protocol.js";
import { BuiltPackages } from "./built-packages.js";
import { Dependencies, envFilesOf } from "./dependencies.js";
import { forecast } from "./forecast.js";
import type { ProgramRun } from "./program-run.js";
import { KeptFiles } from "./kept-files.js";
import { Keyboard } from "./keyboard.js";
import { PatchNews } from "./patch-news.js";
import { type PatchAttempt, patchAll } from "./patching.js";
import { PendingSaves } from "./pending-saves.js";
import type { Compilation } from "./project-code.js";
import { formatChange, reasonFor, redirection, type RunState } from "./restart-reasons.js";
import { RunStatus } from "./run-status.js";
import type { RunProcess } from "./run-process.js";
import { ShownErrors } from "./shown-errors.js";
import { Launcher, type LauncherOptions } from "./launcher.js";
import { loadPlanner } from "./toolchain.js";

export interface LiveOptions extends LauncherOptions {
  /** The first run, which is started before anything here is loaded. */
  first: { running: RunProcess; start: number };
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
/** How often `catchUp` looks whether the saves have been dealt with. */
const CATCH_UP_MS = 5;

const PAUSED = "the program is paused, or busy";

/** Until notifications are set up, a save is found only by the watcher's slow audit. */
const LONGEST_START_MS = 3000;

/** Node can wait only for the processes that it started. */
const ZOMBIES =
  "srcd is process 1, so a child that outlives the program stays as a zombie. " +
  "Start the container with an init, as `docker run --init` does.";

/** Runs a program, and decides what each change on disk means for it. */
export class LiveSession {
  readonly #options: LiveOptions;
  readonly #emit: Emit;
  readonly #errors: ShownErrors;
  readonly #watcher: Watcher;
  readonly #dependencies: Dependencies;
  readonly #keyboard: Keyboard = new Keyboard(() => this.restart("`rs` was entered"));
  readonly #launcher: Launcher;
  readonly #built: BuiltPackages = new BuiltPackages();
  readonly #looking: NodeJS.Timeout;
  /** The latest run, which may have ended. */
  #instance!: ProgramRun;
  #news!: PatchNews;
  #isRunning: boolean = false;
  #status!: RunStatus;
  readonly #pending: PendingSaves = new PendingSaves();
  readonly #kept: KeptFiles = new KeptFiles();
  /** When the last save was read. */
  #savedAt: number = 0;
  /** Why the old run is being ended, until the next has begun. */
  #restarting: string | undefined = undefined;
  /** A restart that is due as soon as nothing is broken. */
  #due: string | undefined = undefined;
  /** Saves are dealt with one after another. */
  #work: Promise<void> = Promise.resolve();
  /** How many of those have not ended. */
  #jobs: number = 0;
  /** Setting up notifications would slow the first start, so it waits for this. */
  #onUp!: () => void;
  #isPaused: boolean = false;
  /** Whether the run was ended for the packages that it had loaded early. */
  #isAbandoned: boolean = false;
  #isClosed: boolean = false;
  #hasWarnedOfZombies: boolean = false;

  constructor(options: LiveOptions) {
    const { root, launch, include, exclude, first } = options;
    this.#options = options;
    this.#emit = relativeTo(root, options.emit);
    this.#errors = new ShownErrors(this.#emit, (file) =>
      options.emit({ event: "cleared", file: this.#name(file) }),
    );
    this.#watcher = new Watcher({
      poll: options.poll,
      followsMissing: true,
      waitsForMoves: true,
      listensAfter: Promise.race([
        new Promise<void>((resolve) => (this.#onUp = resolve)),
        first.running.child.exited.catch(() => {}),
        sleep(LONGEST_START_MS, undefined, { ref: false }),
      ]),
      onChange: (changes) => {
        for (const { file } of changes) this.#kept.noteChange(file);
        this.#enqueue(() => this.#handle(changes));
      },
      onSame: (file) => {
        if (!this.#kept.wasSavedAgain(file)) return;
        this.#kept.clear();
        this.restart(`${this.#name(file)} was saved again`);
      },
      onWarning: (message) => this.warn(root, message),
    });
    const always = envFilesOf(launch.program);
    this.#dependencies = new Dependencies({ root, include, exclude, always }, this.#watcher);
    this.#launcher = new Launcher(options, {
      watched: this.#watcher,
      bootFiles: always,
      folders: this.#dependencies.folders,
      name: (path) => this.#name(path),
    });
    launch.agents.listen({
      joined: (agent, connection) => this.#launcher.join(agent, connection),
      failed: ({ message }) =>
        this.warn(root, `Workers and forked processes will not follow edits: ${message}`),
    });
    this.#looking = setInterval(() => this.#look(), LOOK_MS);
    if (include.length > 0) this.#enqueue(() => this.#cover([]));
    this.#begin(this.#launcher.adopt(first.running), first.start);
  }

  /** The state of the program just now. */
  get status(): Omit<WatchStatus, "pid" | "root" | "entry"> {
    const held = this.#launcher.heldPackages;
    const reason = this.#restarting;
    if (reason) return { state: "starting", reason, notRun: [], kept: [], sources: {}, held };
    return { ...this.#status.describe(this.#waitsFor()), held };
  }

  /** Resolves once every save that is on disk has been dealt with, or has to wait for a debugger. */
  async catchUp(): Promise<void> {
    await this.#watcher.catchUp();
    this.#look();
    while (this.#jobs > 0 && !this.#isPaused) await sleep(CATCH_UP_MS);
  }

  forecast(file: string, text: string): Promise<Forecast> {
    return forecast(file, text, {
      ...this.#runState(),
      pending: this.#pending,
      due: this.#due,
      sources: this.#launcher.sources,
      watched: this.#watcher,
      tools: () => this.#patchTools(),
    });
  }

  /** A restart that no save has to be weighed for. It waits while a file has an error. */
  restart(reason: string): void {
    const instance = this.#instance;
    if (this.#isPaused) instance.running.child.process.kill("SIGKILL");
    this.#isPaused = false;
    this.#enqueue(async () => {
      if (this.#instance !== instance) return;
      this.#due ??= reason;
      await this.#proceed([]);
    });
  }

  /** Passes on a signal that is not meant to end srcd. */
  signal(signal: NodeJS.Signals): void {
    if (signal === "SIGUSR1") this.#launcher.maps.turnOn();
    if (this.#isRunning) this.#instance.running.child.process.kill(signal);
  }

  warn(file: string, message: string): void {
    emitProblems([problemWith(file, "warning", message)], this.#emit);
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
      this.#launcher.close(),
      this.#watcher.close(),
      this.#work,
    ]);
    return wasRunning ? exit : undefined;
  }

  #name(path: string): string {
    return relative(this.#options.root, path);
  }

  #enqueue(job: () => Promise<void>): void {
    this.#jobs++;
    this.#work = this.#work
      .then(() => (this.#isClosed ? undefined : job()))
      .then(() => void this.#jobs--);
  }

  #begin(instance: ProgramRun, start: number): void {
    const { emit } = this.#options;
    const { running } = instance;
    this.#instance = instance;
    this.#isRunning = true;
    this.#isAbandoned = false;
    this.#due = undefined;
    this.#pending.clear();
    this.#kept.clear();
    this.#dependencies.reset();
    this.#keyboard.reset();
    this.#news = new PatchNews({
      patched: (file, functions) => {
        this.#errors.clear("import");
        status.patch = { file, functions, ms: msSince(this.#savedAt) };
        emit({ event: "patch", file: this.#name(file), functions });
      },
      ran: (file, functions) => emit({ event: "ran", file: this.#name(file), functions }),
      kept: (notice) => this.#keep(notice),
    });
    const status = (this.#status = new RunStatus(instance, this.#news, this.#restarting));
    this.#restarting = undefined;
    instance.begin({
      patches: this.#news,
      started: (thread, facts) => {
        if (instance.isStartUp(thread)) this.#launcher.started(thread, facts);
        if (thread !== instance.main) return;
        this.#onUp();
        status.isReady = true;
        emit({ event: "ready", files: thread.loaded.files.size, errors: 0, ms: msSince(start) });
        this.#keyboard.listen();
      },
      loaded: ({ loaded }) => {
        if (loaded.problems.length > 0) this.#errors.show("compile", loaded.problems.splice(0));
        if (loaded.reloaded)
          this.restart(`${this.#name(loaded.reloaded)} was loaded again after a patch`);
      },
      reading: (how, path) => this.#dependencies.noteReading(how, path),
      writing: (path) => this.#dependencies.noteWriting(path),
      abandon: (reason) => {
        if (this.#instance !== instance) return;
        this.#isAbandoned = true;
        void instance.kill();
        this.restart(reason);
      },
      crashed: (crash) => (status.crash = crash),
      input: () => this.#keyboard.release(),
    });
    this.#launcher.foresee();
    void running.child.exited.then(async ({ code, signal }) => {
      if (this.#instance !== instance || !this.#isRunning || this.#isClosed) return;
      this.#isRunning = false;
      if (this.#isAbandoned) return;
      // It may have failed for want of a file that does not exist yet. What it said comes first.
      await Promise.all([this.#cover(this.#launcher.sources.projects.map(inputsOf)), turn()]);
      status.exit = { code, signal };
      emit({ event: "exit", code, signal });
      this.#launcher.replenish();
      this.#keyboard.reset();
      if (!this.#isClosed && !this.#isRunning) this.#keyboard.listen();
    });
  }

  #cover(inputs: Inputs[]): Promise<void> {
    return this.#watcher
      .cover([...inputs, ...this.#built.inputs, this.#dependencies.included])
      .catch(() => {});
  }

  #runState(): RunState {
    return {
      instance: this.#instance,
      dependencies: this.#dependencies,
      alwaysRestart: this.#options.alwaysRestart,
      isRunning: this.#isRunning,
    };
  }

  #patchTools(): Omit<PatchAttempt, "threads" | "saved" | "onPause"> {
    const { sources, maps } = this.#launcher;
    return {
      planner: loadPlanner(sources.store),
      debugging: maps,
      name: (path) => this.#name(path),
    };
  }

  /** Why a save has not reached the program, if one has not. */
  #waitsFor(): string | undefined {
    const [broken] = this.#pending.broken;
    if (broken !== undefined) return `${this.#name(broken)} has an error`;
    const error = this.#errors.first("import") ?? this.#errors.first("configure");
    if (error) return `${this.#name(error.file)} has an error: ${error.message}`;
    return this.#isPaused ? PAUSED : undefined;
  }

  #look(): void {
    const { entry: main, sources } = this.#launcher;
    const uncompiled = this.#instance.code.flatMap((each) => [...each.uncompiled]);
    if (this.#built.find(uncompiled, main, sources)) void this.#cover([]);
    const entry = this.#dependencies.changedEntry(this.#instance);
    if (entry)
      this.restart(
        `${this.#name(entry.path)} was ${entry.isNew ? "added to" : "removed from"} a folder that start-up listed`,
      );
    if (!this.#launcher.sources.hasLinkMoved()) return;
    const reason = redirection(this.#instance, this.#launcher.sources, this.#dependencies);
    if (reason) this.restart(reason);
  }

  async #handle(all: FileChange[]): Promise<void> {
    const start = (this.#savedAt = performance.now());
    const launcher = this.#launcher;
    const instance = this.#instance;
    // The program says what it is about to write, and that may still be in the pipe.
    if (all.some(({ file }) => !instance.has(file))) await turn();
    const changes = all.filter(({ file }) => !this.#dependencies.isExcluded(file));
    const setting = changes.find(
      ({ file }) => launcher.sources.configFiles.has(file) || basename(file) === "package.json",
    );
    if (setting && this.#reconfigure())
      return this.#replaceRun(`${this.#name(setting.file)} changed`);

    const dependencies = this.#dependencies;
    const redirected =
      all.some(({ file, kind }) => kind !== "change" || !instance.has(file)) &&
      redirection(instance, launcher.sources, dependencies);
    const run = this.#runState();
    for (const { file, kind } of changes) {
      if (kind === "remove") {
        this.#pending.broken.delete(file);
        this.#errors.clear("compile", file);
      }
      if (file !== setting?.file) this.#due ??= reasonFor({ file, kind }, run);
      const warning = kind === "change" && !instance.has(file) && this.#built.warningFor(file);
      if (warning) this.warn(file, warning);
    }
    if (redirected) this.#due ??= redirected;
    const results = launcher
      .update(all, instance.paths)
      .filter(({ file }) => !this.#dependencies.isExcluded(file));
    for (const result of results) {
      this.#pending.note(result, instance);
      if (result.version) this.#due ??= formatChange(result.version, instance);
    }
    await this.#proceed(results, msSince(start));
    this.#options.afterSave();
  }

  /** Returns false for a configuration that is wrong, under which the last good one stays in force. */
  #reconfigure(): boolean {
    try {
      this.#launcher.reconfigure(this.#instance.paths);
      this.#errors.clear("configure");
      return true;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      this.#errors.show("configure", error.problems);
      return false;
    }
  }

  /** Brings the program up to date, as far as it can be. */
  async #proceed(results: Compilation[], ms: number = 0): Promise<void> {
    const { versions, broken: brokenFiles } = this.#pending;
    const saved = results.filter(({ file }) => versions.has(file) && !brokenFiles.has(file));
    // The proposal goes out first: someone is waiting for it.
    const delivered = brokenFiles.size > 0 || this.#due ? undefined : this.#patch();
    for (const { file, version, problems } of results) {
      if (version) this.#errors.clear("compile", file);
      this.#errors.show("compile", problems);
    }
    for (const { file, compiled, moved } of saved)
      this.#emit({ event: "update", file, compiled, moved, written: [], ms });
    await delivered;
    const [broken] = brokenFiles;
    if (broken === undefined) return this.#due ? this.#replaceRun(this.#due) : undefined;
    const [first] = saved;
    const isNews = first || (this.#due && !results.some(({ file }) => brokenFiles.has(file)));
    if (isNews) this.#wait(first?.file ?? broken, `${this.#name(broken)} has an error`);
  }

  #wait(file: string, reason: string): void {
    this.#options.emit({ event: "waiting", file: this.#name(file), reason });
  }

  /** What to do if the program does not answer, where a debugger may be the reason. */
  #onPause(file: string): (() => void) | undefined {
    if (!this.#launcher.maps.isOn) return undefined;
    return () => {
      if (this.#isPaused) return;
      this.#isPaused = true;
      this.#wait(file, PAUSED);
    };
  }

  /** Sets `#due` where the program cannot be patched. */
  async #patch(): Promise<void> {
    const instance = this.#instance;
    const { versions: saved, compiled } = this.#pending;
    const paths = [...saved.keys()];
    if (paths.length === 0) return;
    const { lastPatched } = this.#kept;
    this.#kept.lastPatched = paths;
    this.#news.beginSave();
    const onPause = this.#onPause(paths[0]!);
    const failure = await patchAll(instance, { ...this.#patchTools(), saved, onPause });
    this.#isPaused = false;
    if (failure) this.#kept.lastPatched = lastPatched;
    if (failure && "restart" in failure) return void (this.#due = failure.restart);
    if (failure) return this.#errors.show("import", failure.problems);
    instance.noteSave(saved);
    // No thread has these just now, and the next to start will get them as they are.
    for (const path of paths) this.#news.patched(path, compiled.get(path) ?? []);
    saved.clear();
    this.#launcher.replenish();
  }

  #keep({ file, functions, reason }: KeptNotice): void {
    this.#kept.add(file);
    const name = this.#name(file);
    const wayOut = `Save ${name} again${this.#keyboard.isListening ? ", or enter `rs`," : ""} to restart.`;
    this.#options.emit({ event: "kept", file: name, functions, reason: `${reason}. ${wayOut}` });
  }

  async #replaceRun(reason: string): Promise<void> {
    const old = this.#instance;
    const onPause =
      this.#isRunning &&
      this.#onPause([...this.#pending.versions.keys(), ...old.paths, this.#options.root][0]!);
    if (onPause) await old.main.order({ ping: true }, undefined, onPause);
    this.#isPaused = false;
    if (this.#isClosed) return;
    const start = performance.now();
    this.#errors.clear("import");
    this.#restarting = reason;
    this.#options.emit({ event: "restart", reason });
    this.#isRunning = false;
    this.#keyboard.release();
    if (process.pid === 1 && old.running.processTree.hasAny && !this.#hasWarnedOfZombies) {
      this.#hasWarnedOfZombies = true;
      this.warn(this.#options.root, ZOMBIES);
    }
    const next = await this.#launcher.next(old.running.stop(), !this.#isAbandoned);
    if (this.#isClosed) await next.kill();
    else this.#begin(next, start);
  }
}
