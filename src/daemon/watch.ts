import { EventEmitter } from "node:events";
import { basename } from "node:path";
import { Cache } from "../cache/cache.js";
import { tsconfigReader, withReferences } from "../project/load.js";
import { folderOf } from "../project/paths.js";
import { ConfigError, problemWith } from "../project/problems.js";
import { configFileOf, noSources, type BuildOptions } from "./build.js";
import { emitProblems, relativeTo, type DaemonEvent, type Emit } from "./events.js";
import { Idle } from "./idle.js";
import { Watcher, type FileChange } from "./watcher.js";
import { Workspace } from "./workspace.js";

export interface WatchOptions extends BuildOptions {
  /** Look at files on a timer, where the system gives no notifications: on network drives, say. */
  poll?: boolean | undefined;
  /** Get ready from the disk cache, and fill it. What it holds is compiled later, at idle. */
  cache?: boolean | undefined;
}

/** Each event under its own name, and all of them under `event`. */
export type DaemonEvents = { [E in DaemonEvent as E["event"]]: [E] } & { event: [DaemonEvent] };

/** How often failed writes are tried again, and outputs are checked for being there. */
const REPAIR_MS = 1000;

/**
 * Builds a project, then keeps its `outDir` current until `close`.
 *
 * @throws {ConfigError} if the project does not exist.
 */
export function watch(options: WatchOptions = {}): Daemon {
  return new Daemon(options);
}

export class Daemon extends EventEmitter<DaemonEvents> {
  /** The folder that paths in events are relative to. */
  readonly root: string;
  /**
   * Resolves after the first build. If the configuration is wrong at the start, it rejects with a
   * `ConfigError`, which is also emitted as an `error`, and the daemon closes.
   */
  readonly ready: Promise<void>;
  readonly #options: WatchOptions;
  readonly #configFile: string;
  readonly #emit: Emit;
  readonly #watcher: Watcher;
  readonly #repairs: NodeJS.Timeout;
  readonly #idle = new Idle(["wake"], (error) => {
    throw error;
  });
  #workspace: Workspace | undefined;
  #configFiles = new Set<string>();
  /** Whether the last attempt to load or plan failed, so that any new file might cure it. */
  #broken = false;
  /** While a workspace is loading, changes wait here. */
  #queue: FileChange[] | undefined;
  #loading: Promise<unknown>;
  #closed = false;

  constructor(options: WatchOptions) {
    super();
    this.#options = options;
    this.#configFile = configFileOf(options);
    this.root = folderOf(this.#configFile);
    this.#emit = relativeTo(this.root, (event) => this.#announce(event));
    this.#watcher = new Watcher({
      poll: options.poll,
      listensAfter: new Promise((resolve) => this.once("ready", resolve)),
      onChange: (changes) => this.#handle(changes),
      onWarning: (message) => this.#report("warning", message),
    });
    this.#repairs = setInterval(() => {
      if (!this.#queue) this.#workspace?.repair(this.#emit);
    }, REPAIR_MS);
    this.ready = this.#load().catch(async (error: unknown) => {
      if (error instanceof ConfigError) this.#fail(error);
      await this.#stop();
      throw error;
    });
    this.#loading = this.ready.catch((error: unknown) => {
      if (!(error instanceof ConfigError)) throw error;
    });
  }

  /** Once it resolves, nothing is written or emitted, and nothing keeps the process alive. */
  async close(): Promise<void> {
    await this.#stop();
    await this.#loading;
  }

  #stop(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#repairs);
    this.#idle.close();
    return this.#watcher.close();
  }

  async #load(): Promise<void> {
    const start = performance.now();
    this.#queue = [];
    this.#idle.pause();
    try {
      const cache = this.#options.cache ? await Cache.open(true) : undefined;
      const read = cache?.readProject ?? (await tsconfigReader());
      const projects = withReferences(
        this.#configFile,
        (file, overrides) => {
          this.#configFiles.add(file);
          return read(file, overrides, this.#watcher);
        },
        this.#options.compilerOptions,
      );
      this.#configFiles = new Set(projects.flatMap((project) => project.configFiles));
      const standIn = cache?.resumingCompiler.bind(cache);
      const workspace = await Workspace.open(projects, this.#watcher, standIn).catch(
        async (error: unknown) => {
          await this.#workspace?.resume();
          throw error;
        },
      );
      if (this.#closed) return;
      this.#workspace = workspace;
      this.#broken = false;
      if (workspace.isEmpty) this.#report("warning", noSources(projects));
      workspace.build(this.#emit, { start, keep: true });
      this.#idle.addSteps("wake", workspace.wake(this.#emit));
    } finally {
      // Later, so that the caller has dealt with a failure by then.
      setImmediate(() => {
        const queued = this.#queue ?? [];
        this.#queue = undefined;
        if (!this.#closed) this.#idle.resume();
        if (queued.length > 0) this.#handle(queued);
      });
    }
  }

  #handle(changes: FileChange[]): void {
    if (this.#closed) return;
    if (this.#queue) {
      this.#queue = this.#queue.concat(changes);
      return;
    }
    const reshaping = changes.find(({ kind }) => kind !== "change");
    const setting = changes.find(
      ({ file }) => this.#configFiles.has(file) || basename(file) === "package.json",
    );
    const cause = setting ?? (this.#broken ? reshaping : undefined);
    if (cause) this.#reload(cause, changes);
    else if (!this.#apply(changes)) this.#reload(reshaping ?? changes[0]!, []);
  }

  #apply(changes: FileChange[]): boolean {
    try {
      return this.#workspace?.apply(changes, this.#emit) ?? true;
    } catch (error) {
      this.#fail(error);
      return true;
    } finally {
      if (!this.#closed && !this.#queue) this.#idle.resume();
    }
  }

  /** If the new configuration is wrong, the old workspace carries on, with the `missed` changes. */
  #reload(cause: FileChange, missed: FileChange[]): void {
    this.#emit({ event: "reload", file: cause.file });
    this.#loading = this.#load().catch((error: unknown) => {
      this.#fail(error);
      if (!this.#closed && missed.length > 0) this.#apply(missed);
    });
  }

  #fail(error: unknown): void {
    if (!(error instanceof ConfigError)) throw error;
    this.#broken = true;
    for (const file of error.files) this.#configFiles.add(file);
    if (error.problems.length > 0) emitProblems(error.problems, this.#emit);
    else this.#report("error", error.message);
  }

  #report(severity: "error" | "warning", message: string): void {
    emitProblems([problemWith(this.#configFile, severity, message)], this.#emit);
  }

  #announce(event: DaemonEvent): void {
    if (this.#closed) return;
    this.emit("event", event);
    // An emitter throws an `error` that nobody listens for, but a typing mistake is no crash.
    if (this.listenerCount(event.event) > 0) (this as EventEmitter).emit(event.event, event);
  }
}
