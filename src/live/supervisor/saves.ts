// Takes each change on disk to the running program: compiles it, and then patches, restarts or waits.
import { basename } from "node:path";
import type { Forecast } from "../../control/protocol.js";
import { msSince } from "../../daemon/events.js";
import type { FileChange } from "../../daemon/watcher.js";
import type { Files } from "../../project/files.js";
import { ConfigError } from "../../project/problems.js";
import type { LiveEvent } from "../events.js";
import { drainPipes } from "./connection.js";
import { forecast } from "./forecast.js";
import { KeptFiles } from "./kept-files.js";
import type { Launcher } from "./launcher.js";
import type { PatchNews } from "./patch-news.js";
import { type PatchAttempt, patchAll } from "./patching.js";
import { PendingSaves } from "./pending-saves.js";
import type { Compilation } from "./project-code.js";
import { formatChange, reasonFor, redirection, type RunState } from "./restart-reasons.js";
import type { ShownErrors } from "./shown-errors.js";
import { loadPlanner } from "./toolchain.js";

const PAUSED = "the program is paused, or busy";

/** What saves need of the session. Paths are absolute, but in events. */
export interface SaveHost {
  launcher: Launcher;
  errors: ShownErrors;
  watched: Files;
  /** Of the latest run. */
  state(): RunState;
  news(): PatchNews;
  /** A path as events give it. */
  name(path: string): string;
  emit(event: LiveEvent): void;
  /** This file has changed, and the program has not loaded it. */
  changedUnloaded(file: string): void;
  replaceRun(reason: string): Promise<void>;
}

export class Saves {
  readonly kept: KeptFiles = new KeptFiles();
  /** When the last save was read. */
  savedAt: number = 0;
  /** Whether a save is waiting for a program that a debugger may have stopped. */
  isPaused: boolean = false;
  readonly #host: SaveHost;
  readonly #pending: PendingSaves = new PendingSaves();
  /** The reason for a restart that is due as soon as no file has an error. */
  #due: string | undefined = undefined;

  constructor(host: SaveHost) {
    this.#host = host;
  }

  /** For a new run, which has all that was saved. */
  reset(): void {
    this.#due = undefined;
    this.#pending.clear();
    this.kept.clear();
  }

  /** Why a save has not reached the program, if one has not. */
  get waitsFor(): string | undefined {
    const { errors, name } = this.#host;
    const [broken] = this.#pending.broken;
    if (broken !== undefined) return `${name(broken)} has an error`;
    const error = errors.first("import") ?? errors.first("configure");
    if (error) return `${name(error.file)} has an error: ${error.message}`;
    return this.isPaused ? PAUSED : undefined;
  }

  /** What `handle` would make of this text. */
  forecast(file: string, text: string): Promise<Forecast> {
    const { launcher, watched, state } = this.#host;
    return forecast(file, text, {
      ...state(),
      pending: this.#pending,
      due: this.#due,
      sources: launcher.sources,
      watched,
      tools: () => this.#patchTools(),
    });
  }

  /** Restarts now, or as soon as no file has an error. */
  restart(reason: string): Promise<void> {
    this.#due ??= reason;
    return this.#deliver([]);
  }

  /** Resolves once a program that is paused in a debugger goes on. A restart must not end it sooner. */
  async untilResumed(root: string): Promise<void> {
    const { programRun, isRunning } = this.#host.state();
    const [file = root] = [...this.#pending.versions.keys(), ...programRun.paths];
    const onPause = isRunning && this.#onPause(file);
    if (onPause) await programRun.main.order({ ping: true }, undefined, onPause);
    this.isPaused = false;
  }

  async handle(all: FileChange[]): Promise<void> {
    const start = (this.savedAt = performance.now());
    const { launcher, errors, name, state } = this.#host;
    const { programRun, dependencies } = state();
    // The program says what it is about to write, and that may still be in the pipe.
    if (all.some(({ file }) => !programRun.has(file))) await drainPipes();
    const changes = all.filter(({ file }) => !dependencies.isExcluded(file));
    const setting = changes.find(
      ({ file }) => launcher.sources.configFiles.has(file) || basename(file) === "package.json",
    );
    if (setting && this.#reconfigure())
      return this.#host.replaceRun(`${name(setting.file)} changed`);

    const redirected =
      all.some(({ file, kind }) => kind !== "change" || !programRun.has(file)) &&
      redirection(programRun, launcher.sources, dependencies);
    for (const { file, kind } of changes) {
      if (kind === "remove") {
        this.#pending.broken.delete(file);
        errors.clear("compile", file);
      }
      if (file !== setting?.file) this.#due ??= reasonFor({ file, kind }, state());
      if (kind === "change" && !programRun.has(file)) this.#host.changedUnloaded(file);
    }
    if (redirected) this.#due ??= redirected;
    const results = launcher
      .update(all, programRun.paths)
      .filter(({ file }) => !dependencies.isExcluded(file));
    for (const result of results) {
      this.#pending.note(result, programRun);
      if (result.version) this.#due ??= formatChange(result.version, programRun);
    }
    await this.#deliver(results, msSince(start));
  }

  /** Returns false for a configuration that is wrong, under which the last good one stays in force. */
  #reconfigure(): boolean {
    const { launcher, errors, state } = this.#host;
    try {
      launcher.reconfigure(state().programRun.paths);
      errors.clear("configure");
      return true;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      errors.show("configure", error.problems);
      return false;
    }
  }

  /** Brings the program up to date, as far as it can be. */
  async #deliver(results: Compilation[], ms: number = 0): Promise<void> {
    const { errors, emit, name } = this.#host;
    const { versions, broken: brokenFiles } = this.#pending;
    const saved = results.filter(({ file }) => versions.has(file) && !brokenFiles.has(file));
    // The proposal goes out before any event: someone is waiting for it.
    const delivered = brokenFiles.size > 0 || this.#due ? undefined : this.#patch();
    for (const { file, version, problems } of results) {
      if (version) errors.clear("compile", file);
      errors.show("compile", problems);
    }
    for (const { file, compiled, moved } of saved)
      emit({ event: "update", file: name(file), compiled, moved, written: [], ms });
    await delivered;
    const [broken] = brokenFiles;
    if (broken === undefined) return this.#due ? this.#host.replaceRun(this.#due) : undefined;
    const [first] = saved;
    const isNews = first || (this.#due && !results.some(({ file }) => brokenFiles.has(file)));
    if (isNews) this.#sayWaiting(first?.file ?? broken, `${name(broken)} has an error`);
  }

  /** Sets `#due` where the program cannot be patched. */
  async #patch(): Promise<void> {
    const { launcher, errors, state } = this.#host;
    const { programRun } = state();
    const news = this.#host.news();
    const { versions: saved, compiled } = this.#pending;
    const paths = [...saved.keys()];
    if (paths.length === 0) return;
    const { lastPatched } = this.kept;
    this.kept.lastPatched = paths;
    news.beginSave();
    const onPause = this.#onPause(paths[0]!);
    const failure = await patchAll(programRun, { ...this.#patchTools(), saved, onPause });
    this.isPaused = false;
    if (failure) this.kept.lastPatched = lastPatched;
    if (failure && "restart" in failure) return void (this.#due = failure.restart);
    if (failure) return errors.show("import", failure.problems);
    programRun.noteSave(saved);
    // These also count as patched if no thread has them now: the next to start gets the new code.
    for (const path of paths) news.patched(path, compiled.get(path) ?? []);
    saved.clear();
    launcher.prepareForNextSave();
  }

  #patchTools(): Omit<PatchAttempt, "threads" | "saved" | "onPause"> {
    const { launcher, name } = this.#host;
    return { planner: loadPlanner(launcher.sources.store), debugging: launcher.maps, name };
  }

  /** What to do if the program does not answer, where a debugger may be the reason. */
  #onPause(file: string): (() => void) | undefined {
    if (!this.#host.launcher.maps.isOn) return undefined;
    return () => {
      if (this.isPaused) return;
      this.isPaused = true;
      this.#sayWaiting(file, PAUSED);
    };
  }

  #sayWaiting(file: string, reason: string): void {
    this.#host.emit({ event: "waiting", file: this.#host.name(file), reason });
  }
}
