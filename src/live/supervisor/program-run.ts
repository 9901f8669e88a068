import type { Version } from "../code/version.js";
import {
  agentId,
  type AgentId,
  type Pipe,
  type Questions,
  type Reports,
  type AgentSettings,
  WithCode,
} from "../pipes.js";
import type { ForkCall, NodeFlags, Preparation, Resolutions } from "../preloading.js";
import { answersAbout } from "./code-answers.js";
import type { Connection, Handlers } from "./connection.js";
import { LoadedCode, type SharedSources } from "./loaded-code.js";
import { ProgramThread } from "./program-thread.js";
import type { PackagePlans, Role } from "./package-plans.js";
import { type PatchListener, PatchLog } from "./patch-log.js";
import type { RunProcess } from "./run-process.js";
import { Waiters } from "./waiters.js";

/**
 * How long to expect a child, as a multiple of the time that it took before. There is a limit, since
 * a timer of start-up's may fork hours later.
 */
const FORK_PATIENCE = { multiple: 1.5, mostMs: 10_000 };

/** What the session wants to hear of the run that is current. */
export interface RunListener
  extends Pick<Questions, "input">, Pick<Reports, "writing" | "crashed"> {
  patches: PatchListener;
  started(thread: ProgramThread, facts: Parameters<Reports["started"]>[0]): void;
  /** It has asked for code, which may have brought problems or files to follow. */
  loaded(thread: ProgramThread): void;
  reading(...args: Parameters<Questions["reading"]>): void;
  /** It cannot go on with the packages that it loaded early. */
  abandon(reason: string): void;
}

/** What all runs have in common. */
export interface RunHost extends SharedSources {
  settings(conditions: Parameters<Questions["settings"]>[0]): AgentSettings;
  /** As JSON. Nothing if the program is not to use any. */
  resolutions(flags: NodeFlags): Buffer | undefined;
  resolved(flags: NodeFlags, resolutions: Resolutions, since: number): void;
  /** The program wants something of srcd, and will probably want more. */
  onActivity(): void;
  prepare(role: Role, thread: ProgramThread): Preparation;
  /** One of its processes has done with loading packages. `isAsPlanned`: just those of the last run. */
  onQuiet(isAsPlanned: boolean): void;
  plans: PackagePlans;
}

/** One run of a program: its processes and threads, and the answers to all that they ask. */
export class ProgramRun {
  readonly running: RunProcess;
  readonly main: ProgramThread;
  /** Those that have ended stay only if start-up began them, since what they did was part of it. */
  readonly threads: Set<ProgramThread> = new Set();
  readonly waiters: Waiters = new Waiters();
  /** By path, the code of threads that have ended. It follows saves, and is what the next one gets. */
  readonly #left: Map<string, Version> = new Map();
  /** Set when a waiting process is needed, and is to load nothing more. */
  isNeeded: boolean = false;
  readonly #host: RunHost;
  readonly #roles: Map<AgentId, Role> = new Map();
  readonly #forks: Map<Role, ForkCall[]> = new Map();
  readonly #startedLater: Set<AgentId> = new Set();
  /** The processes of start-up that have yet to say which packages they have loaded. */
  readonly #loading: Set<AgentId> = new Set();
  #listener: RunListener | undefined = undefined;
  #begunAt: number = 0;
  /** For each child that start-up has forked, how long after the run began. */
  readonly forkTimes: number[] = [];

  constructor(running: RunProcess, host: RunHost, isWaiting: boolean) {
    const id = agentId(running.child.process.pid ?? 0, 0);
    this.running = running;
    this.#host = host;
    this.#roles.set(id, "");
    this.#loading.add(id);
    if (isWaiting) this.waiters.expect(id);
    this.main = this.join(id, running.connection);
  }

  /** The code of each thread. */
  get code(): LoadedCode[] {
    return [...this.threads].map(({ loaded }) => loaded);
  }

  /** The sources that any thread has loaded. */
  get paths(): Set<string> {
    return new Set([...this.#left.keys(), ...this.code.flatMap(({ files }) => [...files.keys()])]);
  }

  get isLoadingPackages(): boolean {
    return this.#loading.size > 0 && !this.running.hasEnded;
  }

  /** How much longer to expect another child, given the `forkTimes` of the run before. */
  msUntilForked(earlier: number[]): number {
    if (this.running.hasEnded || this.forkTimes.length >= earlier.length) return 0;
    const { multiple, mostMs } = FORK_PATIENCE;
    return this.#begunAt + Math.min(earlier.at(-1)! * multiple, mostMs) - performance.now();
  }

  has(path: string): boolean {
    return this.versionOf(path) !== undefined;
  }

  /** The version that the program has. A thread that starts while a save waits gets this one too. */
  versionOf(path: string): Version | undefined {
    for (const { loaded, hasEnded } of this.threads) {
      const file = loaded.files.get(path);
      if (file && !hasEnded) return file.version;
    }
    return this.#left.get(path);
  }

  /** Call it when every running thread has applied a save. */
  noteSave(saved: ReadonlyMap<string, Version>): void {
    for (const [path, version] of saved) if (this.#left.has(path)) this.#left.set(path, version);
  }

  isStartUp({ id }: ProgramThread): boolean {
    return !this.#startedLater.has(id);
  }

  /** Ends the waiting children that are still loading. The program will fork others. */
  dropUnready(): void {
    const ids = this.waiters.dropUnready();
    for (const { id, connection } of this.threads) if (ids.includes(id)) connection.end();
  }

  /** Makes it the current run. A process that was waiting starts the program. */
  begin(listener: RunListener): void {
    this.#listener = listener;
    this.#begunAt = performance.now();
    this.waiters.release(this.main.id);
    for (const thread of this.threads) listener.loaded(thread);
  }

  /** Ends a run that has not begun, or that cannot go on. No handler of a package's may run. */
  async kill(): Promise<void> {
    this.waiters.noteEndOfAll();
    await this.running.stop("SIGKILL").catch(() => {});
    for (const { connection } of this.threads) connection.end();
  }

  join(id: AgentId, connection: Connection): ProgramThread {
    const loaded = new LoadedCode(this.#host, this.threads.size === 0, (path) =>
      this.versionOf(path),
    );
    const listener = (): PatchListener | undefined => this.#listener?.patches;
    const patches = new PatchLog({
      patched: (...args) => listener()?.patched(...args),
      ran: (...args) => listener()?.ran(...args),
      kept: (...args) => listener()?.kept(...args),
    });
    const thread = new ProgramThread(id, connection, loaded, patches);
    this.threads.add(thread);
    connection.listen((pipe) => this.#handlersFor(thread, pipe));
    connection.onEnd(() => {
      this.waiters.noteEnd(id);
      for (const [path, { version }] of loaded.files) this.#left.set(path, version);
      if (!this.isStartUp(thread)) this.threads.delete(thread);
      this.#startedLater.delete(id);
    });
    return thread;
  }

  #handlersFor(thread: ProgramThread, pipe: Pipe): Handlers {
    const { id, loaded } = thread;
    const host = this.#host;
    const { processTree } = this.running;
    const withRole = (action: (role: Role) => void): void => {
      if (this.#roles.has(id)) action(this.#roles.get(id)!);
    };
    return {
      ...answersAbout(loaded),
      ...thread.patches.reports,
      settings: (conditions) => host.settings(conditions),
      resolve: (...args) => (host.onActivity(), loaded.resolve(...args)),
      load: (file, query) => {
        if (this.#roles.has(id) && this.#listener) this.#loading.add(id);
        const answer = loaded.load(file, query, pipe);
        // The program gets its answer first.
        queueMicrotask(() => this.#listener?.loaded(thread));
        host.onActivity();
        return answer;
      },
      resolutions: (flags) => {
        const text = host.resolutions(flags);
        return new WithCode(text !== undefined, text ? [text] : []);
      },
      resolved: (flags, resolutions) => host.resolved(flags, resolutions, this.running.spawnedAt),
      decision: (callReport) => thread.hearCallReport(callReport),
      outcome: (outcome) => thread.hearOutcome(outcome),
      answered: (...args) => thread.hearAnswer(...args),
      // The program may outlive a child.
      crashed: (crash) => void (thread === this.main && this.#listener?.crashed(crash)),
      started: (facts) => this.#listener?.started(thread, facts),
      reading: (...args) => (this.#listener?.reading(...args), null),
      writing: (path) => this.#listener?.writing(path),
      input: () => this.#listener?.input() ?? "",
      ending: (ran) => void (thread.ranBeforeEnd = new Set(ran.map((unit) => unit.join()))),

      spawned: (pid, isRunning) => {
        processTree.note(pid, isRunning);
        if (!isRunning && this.#loading.delete(agentId(pid, 0))) host.onQuiet(false);
        if (isRunning && !this.isStartUp(thread)) this.#startedLater.add(agentId(pid, 0));
      },
      startedLater: (agent) => void this.#startedLater.add(agent),
      forked: (pid, call) =>
        withRole((role) => {
          this.#roles.set(agentId(pid, 0), JSON.stringify(call));
          this.waiters.release(agentId(pid, 0));
          this.forkTimes.push(performance.now() - this.#begunAt);
          this.#loading.add(agentId(pid, 0));
          this.#forks.set(role, [...(this.#forks.get(role) ?? []), call]);
          host.plans.noteForks(role, this.#forks.get(role)!);
        }),
      forkedEarly: (pid, call) => {
        processTree.note(pid, true);
        this.#roles.set(agentId(pid, 0), JSON.stringify(call));
        this.waiters.expect(agentId(pid, 0));
      },

      prepare: () => {
        // Its parent was discarded, or has begun to run without it.
        if (!this.waiters.has(id)) thread.connection.end();
        return host.prepare(this.#roles.get(id) ?? "", thread);
      },
      hasTime: () => !this.isNeeded,
      wait: (preloaded) => this.waiters.wait(id, preloaded),
      loadedPackages: (loads) => {
        const planned = host.plans.summary;
        withRole((role) => host.plans.noteLoads(role, loads));
        if (loads.isComplete) this.#loading.delete(id);
        host.onQuiet(loads.isComplete && loads.loads.length > 0 && host.plans.summary === planned);
      },
      held: (packages) => host.plans.hold(packages),
      abandon: (reason) => (this.#listener?.abandon(reason), new Promise(() => {})),
    };
  }
}
