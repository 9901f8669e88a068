import { setTimeout as sleep } from "node:timers/promises";
import type { Forecast, WatchStatus } from "../../control/protocol.js";
import { type Emit, emitProblems, msSince, relativeTo } from "../../daemon/events.js";
import { Watcher } from "../../daemon/watcher.js";
import { type Inputs, inputsOf } from "../../project/inputs.js";
import { relative } from "../../project/paths.js";
import { problemWith } from "../../project/problems.js";
import type { Exit } from "../../run/child.js";
import type { LiveEvent } from "../events.js";
import type { KeptNotice } from "../protocol.js";
import { BuiltPackages } from "./built-packages.js";
import { drainPipes } from "./connection.js";
import { Dependencies, envFilesOf } from "./dependencies.js";
import type { ProgramRun } from "./program-run.js";
import { Keyboard } from "./keyboard.js";
import { PatchNews } from "./patch-news.js";
import { redirection } from "./restart-reasons.js";
import { RunStatus } from "./run-status.js";
import type { RunProcess } from "./run-process.js";
import { Saves } from "./saves.js";
import { ShownErrors } from "./shown-errors.js";
import { Launcher, type LauncherOptions } from "./launcher.js";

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

/** Until notifications are set up, a save is found only by the watcher's slow audit. */
const LONGEST_START_MS = 3000;

/** Node can wait only for the processes that it started. */
const ZOMBIES =
  "srcd is process 1, so a child that outlives the program stays as a zombie. " +
  "Start the container with an init, as `docker run --init` does.";

/** Runs a program and watches its files. `Saves` decides what each change means for it. */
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
  #programRun!: ProgramRun;
  #news!: PatchNews;
  #isRunning: boolean = false;
  #status!: RunStatus;
  readonly #saves: Saves;
  /** Why the old run is being ended, until the next has begun. */
  #restarting: string | undefined = undefined;
  /** Saves are dealt with one after another. */
  #work: Promise<void> = Promise.resolve();
  /** How many jobs in `#work` have not ended. */
  #jobs: number = 0;
  /** Setting up notifications would slow the first start, so it waits for this. */
  #onUp!: () => void;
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
        for (const { file } of changes) this.#saves.kept.noteChange(file);
        this.#enqueue(() => this.#saves.handle(changes).then(options.afterSave));
      },
      onSame: (file) => {
        if (!this.#saves.kept.wasSavedAgain(file)) return;
        this.#saves.kept.clear();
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
    this.#saves = new Saves({
      launcher: this.#launcher,
      errors: this.#errors,
      watched: this.#watcher,
      state: () => ({
        programRun: this.#programRun,
        dependencies: this.#dependencies,
        alwaysRestart: options.alwaysRestart,
        isRunning: this.#isRunning,
      }),
      news: () => this.#news,
      name: (path) => this.#name(path),
      emit: options.emit,
      changedUnloaded: (file) => {
        const warning = this.#built.warningFor(file);
        if (warning) this.warn(file, warning);
      },
      replaceRun: (reason) => this.#replaceRun(reason),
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
    return { ...this.#status.describe(this.#saves.waitsFor), held };
  }

  /** Resolves once every save that is on disk has been dealt with, or has to wait for a debugger. */
  async catchUp(): Promise<void> {
    await this.#watcher.catchUp();
    this.#look();
    while (this.#jobs > 0 && !this.#saves.isPaused) await sleep(CATCH_UP_MS);
  }

  forecast(file: string, text: string): Promise<Forecast> {
    return this.#saves.forecast(file, text);
  }

  /** Restarts for a reason other than a save. It waits while a file has an error. */
  restart(reason: string): void {
    const programRun = this.#programRun;
    if (this.#saves.isPaused) programRun.running.child.process.kill("SIGKILL");
    this.#saves.isPaused = false;
    this.#enqueue(async () => {
      if (this.#programRun === programRun) await this.#saves.restart(reason);
    });
  }

  /** Passes on a signal that is not meant to end srcd. */
  signal(signal: NodeJS.Signals): void {
    if (signal === "SIGUSR1") this.#launcher.maps.turnOn();
    if (this.#isRunning) this.#programRun.running.child.process.kill(signal);
  }

  warn(file: string, message: string): void {
    emitProblems([problemWith(file, "warning", message)], this.#emit);
  }

  /** `close` is about to be called, so the program's end is no news. */
  expectClose(): void {
    this.#isClosed = true;
  }

  /** Ends the program with `signal`, or waits for it to end if that is `null`. */
  async close(signal: NodeJS.Signals | null): Promise<Exit | undefined> {
    const wasRunning = this.#isRunning;
    this.#isClosed = true;
    clearInterval(this.#looking);
    this.#keyboard.release();
    const stopped = this.#programRun.running.stop(signal);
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

  #begin(programRun: ProgramRun, start: number): void {
    const { emit } = this.#options;
    const { running } = programRun;
    this.#programRun = programRun;
    this.#isRunning = true;
    this.#isAbandoned = false;
    this.#saves.reset();
    this.#dependencies.reset();
    this.#keyboard.reset();
    this.#news = new PatchNews({
      patched: (file, functions) => {
        this.#errors.clear("import");
        status.patch = { file, functions, ms: msSince(this.#saves.savedAt) };
        emit({ event: "patch", file: this.#name(file), functions });
      },
      ran: (file, functions) => emit({ event: "ran", file: this.#name(file), functions }),
      kept: (notice) => this.#keep(notice),
    });
    const status = (this.#status = new RunStatus(programRun, this.#news, this.#restarting));
    this.#restarting = undefined;
    programRun.begin({
      patches: this.#news,
      started: (thread, facts) => {
        if (programRun.isStartUp(thread)) this.#launcher.started(thread, facts);
        if (thread !== programRun.main) return;
        this.#onUp();
        status.isReady = true;
        emit({ event: "ready", files: thread.loaded.files.size, errors: 0, ms: msSince(start) });
        this.#keyboard.listen();
      },
      loaded: (thread) => {
        const { loaded } = thread;
        if (programRun.isStartUp(thread)) this.#launcher.loaded(thread);
        if (loaded.problems.length > 0) this.#errors.show("compile", loaded.problems.splice(0));
        if (loaded.reloaded)
          this.restart(`${this.#name(loaded.reloaded)} was loaded again after a patch`);
      },
      reading: (how, path) => this.#dependencies.noteReading(how, path),
      writing: (path) => this.#dependencies.noteWriting(path),
      abandon: (reason) => {
        if (this.#programRun !== programRun) return;
        this.#isAbandoned = true;
        void programRun.kill();
        this.restart(reason);
      },
      crashed: (crash) => (status.crash = crash),
      input: () => this.#keyboard.release(),
    });
    void running.child.exited.then(async ({ code, signal }) => {
      if (this.#programRun !== programRun || !this.#isRunning || this.#isClosed) return;
      this.#isRunning = false;
      if (this.#isAbandoned) return;
      // It may have failed for want of a file that does not exist yet. What it said comes first.
      await Promise.all([this.#cover(this.#launcher.sources.projects.map(inputsOf)), drainPipes()]);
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

  #look(): void {
    const { entry: main, sources } = this.#launcher;
    const uncompiled = this.#programRun.code.flatMap((each) => [...each.uncompiled]);
    if (this.#built.find(uncompiled, main, sources)) void this.#cover([]);
    const entry = this.#dependencies.changedEntry(this.#programRun);
    if (entry)
      this.restart(
        `${this.#name(entry.path)} was ${entry.isNew ? "added to" : "removed from"} a folder that start-up listed`,
      );
    if (!this.#launcher.sources.hasLinkMoved()) return;
    const reason = redirection(this.#programRun, this.#launcher.sources, this.#dependencies);
    if (reason) this.restart(reason);
  }

  #keep({ file, functions, reason }: KeptNotice): void {
    this.#saves.kept.add(file);
    const name = this.#name(file);
    const wayOut = `Save ${name} again${this.#keyboard.isListening ? ", or enter `rs`," : ""} to restart.`;
    this.#options.emit({ event: "kept", file: name, functions, reason: `${reason}. ${wayOut}` });
  }

  async #replaceRun(reason: string): Promise<void> {
    const old = this.#programRun;
    await this.#saves.untilResumed(this.#options.root);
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
