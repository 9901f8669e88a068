import { existsSync } from "node:fs";
import { cacheFolder } from "../../cache/folder.js";
import type { FileChange } from "../../daemon/watcher.js";
import type { Files } from "../../project/files.js";
import { absolute } from "../../project/paths.js";
import type { PreloadEvent } from "../events.js";
import { collectYoungGeneration } from "../garbage.js";
import type { AgentId, CodeCache, Reports } from "../pipes.js";
import { CompileAhead } from "./compile-ahead.js";
import type { Connection } from "./connection.js";
import { DebugMaps } from "./debug-maps.js";
import { createIdleJobs, type IdleJobs } from "./idle-jobs.js";
import { ProgramRun, type RunHost } from "./program-run.js";
import { KnownResolutions } from "./known-resolutions.js";
import type { ProgramThread } from "./program-thread.js";
import type { Compilation } from "./project-code.js";
import { type Launch, RunProcess } from "./run-process.js";
import { canWait, nodeOptionsWith } from "./silent-flags.js";
import { LiveSources, type SourceOptions } from "./sources.js";
import { addTreeJobs } from "./trees-ahead.js";
import { WaitingProcesses } from "./waiting-processes.js";

/** Trees wait this long after a load, since start-up may have more to load. */
const MORE_LOADS_MS = 1000;

/** Idle work waits for a start. A program that never returns to its event loop never says that it is up. */
const LONGEST_START_MS = 10_000;

export interface LauncherOptions extends SourceOptions {
  launch: Launch;
  root: string;
  alwaysRestart: boolean | undefined;
  /** Whether a waiting process loads packages. */
  preloads: boolean;
  emit(event: PreloadEvent): void;
}

/** What the launcher needs of the session. */
export interface LauncherSetting {
  watched: Files;
  /** The files that Node reads as it boots. */
  bootFiles: string[];
  /** The folders in which it matters what the program writes. */
  folders: string[];
  name(path: string): string;
}

/** All that outlasts a run and makes the next quick: compiled code, trees and waiting processes. */
export class Launcher {
  readonly maps: DebugMaps;
  sources: LiveSources;
  readonly #options: LauncherOptions;
  readonly #setting: LauncherSetting;
  readonly #idle: IdleJobs = createIdleJobs();
  readonly #ahead: CompileAhead = new CompileAhead(this.#idle);
  readonly #waiting: WaitingProcesses;
  readonly #resolutions: KnownResolutions;
  /** The latest run. */
  #current: ProgramRun | undefined = undefined;
  /** Those of the run before it. */
  #earlierForkTimes: number[] = [];
  /** While a restart chooses among them, the waiting processes. */
  #taken: ProgramRun[] = [];
  /** The file that was saved last. */
  #hot: string | undefined = undefined;
  #warmUp: Generator<void> | undefined = undefined;

  constructor(options: LauncherOptions, setting: LauncherSetting) {
    const { launch } = options;
    this.#options = options;
    this.#setting = setting;
    this.sources = new LiveSources(options, setting.watched, this.#idle);
    this.maps = new DebugMaps(launch.program, launch.folder, this.#idle);
    this.#resolutions = new KnownResolutions(
      options.cache.storeFor(options.root),
      options.root,
      this.#idle,
    );
    this.#waiting = new WaitingProcesses({
      spawn: () => this.#runFor(new RunProcess(launch, "wait"), true),
      sources: () => this.sources,
      entry: () => this.entry,
      opened: () => this.#opened,
      bootFiles: setting.bootFiles,
      resolvedFiles: () => this.#resolutions.files,
      onPrepared: options.emit,
      onChange: () => this.replenish(),
    });
  }

  get entry(): string {
    const path = absolute(this.#options.launch.program.entry);
    return this.sources.resolve(path, absolute("[entry]"), ["node", "import"]) ?? path;
  }

  /** The packages that a waiting process does not load. */
  get heldPackages(): PreloadEvent["held"] {
    return this.#waiting.plans.heldByName;
  }

  /** The modules that the latest run loaded by other means than static imports. */
  get #opened(): string[] {
    return this.#current?.code.flatMap(({ opened, entries }) => [...opened, ...entries]) ?? [];
  }

  /** The first run is started before srcd has loaded. */
  adopt(running: RunProcess): ProgramRun {
    const programRun = this.#makeCurrent(this.#runFor(running, false));
    // Checking these takes about as long as Node takes to boot, and it will ask for them first.
    const { NODE_OPTIONS, NODE_PATH } = process.env;
    const execArgv = this.#options.launch.program.nodeFlags;
    this.#resolutions.textFor({ execArgv, NODE_OPTIONS, NODE_PATH });
    this.#ahead.start(this.sources, [this.entry]);
    if (this.#options.preloads && this.#canWait()) {
      running.connection.order({ isCompiling: true });
      // This comes after the first step of compiling ahead, which is the entry.
      setImmediate(() => running.connection.order({ isCompiling: false }));
    }
    return programRun;
  }

  /** The next run: a process that was waiting, or else a new one. The old run may still be ending. */
  async next(ended: Promise<unknown>, mayBeStandby: boolean): Promise<ProgramRun> {
    this.#idle.remove("standby");
    this.#idle.pause(LONGEST_START_MS);
    if (mayBeStandby) this.#waiting.plans.beginRun();
    else void this.#waiting.discardAll();
    this.#taken = this.#waiting.programRuns;
    this.#ahead.start(this.sources, [this.entry, ...this.#opened]);
    const [standby] = await Promise.all([this.#waiting.take(), ended]);
    this.#taken = [];
    return standby
      ? this.#makeCurrent(standby)
      : this.adopt(new RunProcess(this.#options.launch, "run"));
  }

  /** A worker or a forked process has connected. It is the current run's, unless it is waiting. */
  join(agent: AgentId, connection: Connection): void {
    const waiting = [...this.#waiting.programRuns, ...this.#taken].find((each) =>
      each.waiters.has(agent),
    );
    (waiting ?? this.#current!).join(agent, connection);
  }

  #makeCurrent(programRun: ProgramRun): ProgramRun {
    const resume = (): void => void (this.#current === programRun && this.#idle.resume());
    this.#idle.pause(LONGEST_START_MS);
    programRun.running.child.exited.then(resume, resume);
    this.#earlierForkTimes = this.#current?.forkTimes ?? [];
    return (this.#current = programRun);
  }

  #runFor(running: RunProcess, isWaiting: boolean): ProgramRun {
    const { preloads } = this.#options;
    const { watched, folders, name } = this.#setting;
    const { plans } = this.#waiting;
    const { sources } = this;
    this.#resolutions.doubt();
    const host: RunHost = {
      sources,
      watched,
      name,
      mapComment: (version) => this.maps.commentFor(version),
      settings: (conditions) => {
        if (running === this.#current?.running || isWaiting) sources.conditions = conditions;
        const codeCache = this.#codeCache(isWaiting);
        return { watched: folders, logsPackages: preloads && this.#canWait(), codeCache };
      },
      resolutions: (flags) => this.#resolutions.textFor(flags),
      resolved: (...args) => this.#resolutions.add(...args),
      onActivity: () => this.#idle.postpone(),
      prepare: (role, thread) => this.#waiting.prepare(role, thread),
      onQuiet: (isAsPlanned) => {
        this.#idle.postpone();
        this.replenish();
        // A formatter may be about to save again, so the next process starts loading at once.
        if (isAsPlanned) this.#idle.hurry("standby");
      },
      plans,
    };
    return new ProgramRun(running, host, isWaiting);
  }

  #codeCache(isWaiting: boolean): CodeCache | undefined {
    const { cache, root } = this.#options;
    const home = cache.storeFor(root) && !process.env["NODE_V8_COVERAGE"] && cacheFolder(root);
    if (!home) return undefined;
    const folder = `${home}/node`;
    // Only CommonJS can be compiled again later, and only if no other tool hooks the loader.
    const fillsLater =
      !isWaiting &&
      !existsSync(folder) &&
      this.#canWait() &&
      this.sources.versionOf(this.entry)?.format === "cjs";
    return { folder, fillsLater };
  }

  #canWait(): boolean {
    const { nodeFlags } = this.#options.launch.program;
    return canWait(nodeFlags, nodeOptionsWith(this.#setting.bootFiles));
  }

  /** A thread's top-level code is over. What would slow a start can now be done. */
  started(thread: ProgramThread, { isDebugged }: Parameters<Reports["started"]>[0]): void {
    if (isDebugged) this.maps.turnOn();
    this.#idle.resume();
    this.replenish();
    this.#idle.addSteps("warmUp", (this.#warmUp ??= this.sources.sampleSaves()));
    if (!isDebugged) this.#idle.add("warmUp", thread.id, () => thread.warmUp());
    this.#prepareTrees(thread, 0);
  }

  /** A thread has loaded code. Some frameworks load nearly all of it after the thread has started. */
  loaded(thread: ProgramThread): void {
    this.#prepareTrees(thread, MORE_LOADS_MS);
  }

  #prepareTrees(thread: ProgramThread, delayMs: number): void {
    const { sources } = this;
    const isMain = thread === this.#current?.main;
    const options = { sources, isMain, patches: !this.#options.alwaysRestart };
    this.#idle.add("tree", thread.id, () => addTreeJobs(this.#idle, thread, options), delayMs);
  }

  replenish(): void {
    this.#idle.add("standby", "", () => {
      // It would slow the start, and would have to begin again for each package that follows.
      const { preloads } = this.#options;
      if (preloads && this.#current!.isLoadingPackages) return;
      // It would also slow a child that is yet to be forked, as after migrations.
      const ms = preloads ? this.#current!.msUntilForked(this.#earlierForkTimes) : 0;
      if (ms > 0) setTimeout(() => this.replenish(), ms).unref();
      else if (this.#canWait()) this.#waiting.replenish(this.#hot);
    });
  }

  prepareForNextSave(): void {
    this.replenish();
    this.#idle.add("garbage", "", collectYoungGeneration);
  }

  /** Compiles what has changed, with whatever among `loaded` depends on it. */
  update(changes: FileChange[], loaded: Set<string>): Compilation[] {
    const changed = changes.map(({ file }) => file);
    this.#idle.postpone();
    this.#hot = changed.find((file) => loaded.has(file)) ?? this.#hot;
    return this.sources.update(changed, loaded);
  }

  /** @throws {ConfigError} if a configuration that `paths` need is wrong. Nothing then changes. */
  reconfigure(paths: Iterable<string>): void {
    const sources = new LiveSources(this.#options, this.#setting.watched, this.#idle);
    for (const path of paths) sources.owners.of(path);
    this.sources = sources;
    void this.#waiting.discardAll();
  }

  async close(): Promise<void> {
    this.#ahead.stop();
    this.#idle.close();
    const ended = this.#waiting.discardAll();
    this.#idle.flush("resolutions");
    this.#idle.flush("cache");
    await ended;
  }
}
