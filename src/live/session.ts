import { basename } from "node:path";
import { type Emit, emitProblems, msSince, relativeTo } from "../daemon/events.js";
import { type Change, Watcher } from "../daemon/watcher.js";
import { lineStarts } from "../loctable/lines.js";
import { Inputs } from "../project/inputs.js";
import { relative } from "../project/paths.js";
import { ConfigError, problemAt, problemWith } from "../project/problems.js";
import type { Exit, Program } from "../run/child.js";
import type { LiveEvent } from "./events.js";
import { LoadedCode } from "./loaded-code.js";
import { type Plan, type Planned, planFor, type Remark, remark } from "./plan.js";
import type { Objection } from "./protocol.js";
import { Running } from "./running.js";
import { type Compilation, LiveSources } from "./sources.js";

export interface LiveOptions {
  program: Program;
  /** The module that starts the agent in the program. */
  preload: URL;
  /** The folder that paths in events are relative to. */
  root: string;
  /** The tsconfig that `--project` names. */
  project: string | undefined;
  poll: boolean | undefined;
  alwaysRestart: boolean | undefined;
  emit(event: LiveEvent): void;
}

/** How often to look for files that only a worker or a forked process has loaded, to watch them. */
const NOTES_MS = 200;

const OBJECTIONS: Record<Objection["why"], string> = {
  "start-up": "has run only during start-up, and changed",
  looping: "is still in the loop of its first call, and changed",
  "loaded twice": "is in a module that was loaded more than once, and changed",
};

/** Runs a program, and keeps it up to date with its sources. `loadHasher` must have finished. */
export class LiveSession {
  private readonly options: LiveOptions;
  private readonly emit: Emit;
  private readonly watcher: Watcher;
  private readonly noting: NodeJS.Timeout;
  private sources: LiveSources;
  private loaded!: LoadedCode;
  private running: Running | undefined = undefined;
  /** Loaded files whose latest text the program does not have. */
  private readonly behind: Set<string> = new Set();
  private readonly broken: Set<string> = new Set();
  /** A restart that is due as soon as nothing is broken. */
  private due: string | undefined = undefined;
  /** Saves are dealt with one after another. */
  private work: Promise<void> = Promise.resolve();
  private isClosed: boolean = false;

  constructor(options: LiveOptions) {
    this.options = options;
    this.emit = relativeTo(options.root, options.emit);
    this.watcher = new Watcher({
      poll: options.poll,
      onChange: (changes) => (this.work = this.work.then(() => this.handle(changes))),
      onWarning: (message) =>
        emitProblems([problemWith(options.root, "warning", message)], this.emit),
    });
    this.noting = setInterval(
      () => this.running?.notes.read().forEach((file) => this.watcher.read(file)),
      NOTES_MS,
    );
    this.sources = new LiveSources(this.watcher, options.project);
    this.start();
  }

  /** Passes on a signal that is not meant to end srcd. */
  signal(signal: NodeJS.Signals): void {
    this.running?.child.process.kill(signal);
  }

  /** Ends the program with `signal`, or waits for it to end if that is `null`. */
  async close(signal: NodeJS.Signals | null): Promise<Exit | undefined> {
    this.isClosed = true;
    clearInterval(this.noting);
    const [exit] = await Promise.all([
      this.running?.child.stop(signal),
      this.watcher.close(),
      this.work,
    ]);
    return exit;
  }

  private start(): void {
    const { program, preload, emit } = this.options;
    const start = performance.now();
    const loaded = new LoadedCode(this.sources, this.watcher, (problems) =>
      emitProblems(problems, this.emit),
    );
    const running = new Running(program, preload, loaded, () =>
      emit({ event: "ready", files: loaded.files.size, errors: 0, ms: msSince(start) }),
    );
    this.loaded = loaded;
    this.running = running;
    this.behind.clear();
    this.broken.clear();
    this.due = undefined;
    void running.child.exited.then(async ({ code, signal }) => {
      if (this.running !== running || this.isClosed) return;
      this.running = undefined;
      // It may have failed for want of a file that does not exist yet.
      await this.watcher
        .cover(this.sources.projects.map((project) => new Inputs(project)))
        .catch(() => {});
      emit({ event: "exit", code, signal });
    });
  }

  private async restart(reason: string): Promise<void> {
    const { running } = this;
    this.options.emit({ event: "restart", reason });
    this.running = undefined;
    await running?.child.stop();
    if (!this.isClosed) this.start();
  }

  private name(path: string): string {
    return relative(this.options.root, path);
  }

  private async handle(changes: Change[]): Promise<void> {
    if (this.isClosed) return;
    const start = performance.now();
    const setting = changes.find(
      ({ file }) => this.sources.configFiles.has(file) || basename(file) === "package.json",
    );
    if (setting && this.reconfigure()) return this.restart(`${this.name(setting.file)} changed`);

    const elsewhere = this.running?.notes.read() ?? new Set();
    const results = this.compile(changes, elsewhere);
    for (const { file, kind } of changes) {
      const isLoaded = this.loaded.files.has(file);
      if (elsewhere.has(file))
        this.due ??= `${this.name(file)} changed, and a worker or child process has loaded it`;
      else if (isLoaded && kind === "remove") this.due ??= `${this.name(file)} was removed`;
      else if (
        !this.running ||
        this.loaded.uncompiled.has(file) ||
        (isLoaded && this.options.alwaysRestart)
      ) {
        this.due ??= `${this.name(file)} changed`;
      }
    }
    const announce = (): void => {
      for (const { file, compiled, moved, problems } of results) {
        emitProblems(problems, this.emit);
        if (!this.broken.has(file))
          this.emit({ event: "update", file, compiled, moved, written: [], ms });
      }
    };
    const ms = msSince(start);
    // The patch goes out first: someone is waiting for it.
    const delivered = this.broken.size > 0 || this.due ? undefined : this.patch();
    announce();
    await delivered;
    if (this.due && this.broken.size === 0 && !this.isClosed) await this.restart(this.due);
  }

  /** Returns false for a configuration that is wrong, under which the last good one stays in force. */
  private reconfigure(): boolean {
    const sources = new LiveSources(this.watcher, this.options.project);
    try {
      for (const path of this.loaded.files.keys()) sources.owners.of(path);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      emitProblems(error.problems, this.emit);
      return false;
    }
    this.sources = sources;
    return true;
  }

  private compile(changes: Change[], elsewhere: Set<string>): Compilation[] {
    const { sources } = this;
    const isCompiled = ({ file, kind }: Change): boolean =>
      kind !== "remove" && (sources.holds(file) || elsewhere.has(file));
    const results = changes.filter(isCompiled).flatMap(({ file }) => sources.compile(file));
    const removed = changes.filter(({ kind }) => kind === "remove").map(({ file }) => file);
    if (!changes.every(isCompiled)) results.push(...sources.refresh(removed));
    for (const file of removed) this.broken.delete(file);
    for (const { file, problems } of results) {
      const isLoaded = this.loaded.files.has(file);
      const hasError = problems.some(({ severity }) => severity === "error");
      if (hasError && (isLoaded || elsewhere.has(file))) this.broken.add(file);
      else this.broken.delete(file);
      if (isLoaded) this.behind.add(file);
    }
    return results.filter(({ file, problems }) => this.behind.has(file) || problems.length > 0);
  }

  /** Sets `due` where the program cannot be patched. */
  private async patch(): Promise<void> {
    const edited = [...this.behind].map((path) => {
      return {
        path,
        file: this.loaded.files.get(path)!,
        version: this.sources.version(path),
      };
    });
    if (edited.length === 0) return;
    const first = this.name(edited[0]!.path);
    let plan: Plan;
    try {
      plan = planFor(edited);
    } catch (error) {
      // A fault of srcd's own must cost no more than a restart.
      this.due = `${first} changed, and could not be patched (${(error as Error).message})`;
      return;
    }
    if ("errors" in plan) return plan.errors.forEach((error) => this.reportEarly(error));
    if ("restart" in plan) return this.refuse(plan.restart);
    this.behind.clear();
    const outcome = await this.running!.patch(plan.patches.map(({ patch }) => patch));
    if (outcome === "ended") this.due = `${first} changed`;
    else if (outcome === "busy")
      this.due = `the program is too busy to take a patch, and ${first} changed`;
    else if (outcome !== "applied") this.refuse(explain(outcome, plan.patches));
    if (outcome !== "applied") return;
    for (const { path, file, functions } of plan.patches) {
      const names = functions.map((fn) => file.nameOf(fn));
      this.options.emit({ event: "patch", file: this.name(path), functions: names });
    }
  }

  private refuse({ path, line, message }: Remark): void {
    this.due = `${message} at ${this.name(path)}:${line}`;
  }

  private reportEarly({ path, line, column, message }: Remark): void {
    const text = this.watcher.read(path)?.text ?? "";
    const start = (lineStarts(text)[line - 1] ?? 0) + column - 1;
    this.broken.add(path);
    emitProblems([problemAt("error", message, { file: path, text, start })], this.emit);
  }
}

function explain({ file: number, id, why }: Objection, patches: Planned[]): Remark {
  const { path, file, functions } = patches.find(({ patch }) => patch.file === number)!;
  const fn = functions.find(({ identity }) => identity.id === id)!;
  return remark(path, file.version, fn.start, `${file.nameOf(fn)} ${OBJECTIONS[why]}`);
}
