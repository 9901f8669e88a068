import { Answers } from "../../cache/answers.js";
import { CachedFiles } from "../../cache/cached-files.js";
import { type Entry, entryOf } from "../../cache/entry.js";
import { ThreadPool, mostThreads } from "../../cache/thread-pool.js";
import { SAMPLE_FILE, sampleSaves } from "../../cache/warm-up.js";
import type { Store } from "../../cache/store.js";
import { keepBytecode, loadCompiler } from "../../cache/toolchain.js";
import type { Host } from "../../compiler/host.js";
import type { Update } from "../../compiler/results.js";
import type { Surface } from "../../compiler/surface.js";
import type { Contents, Files } from "../../project/files.js";
import { createHost } from "../../project/host.js";
import type { Packages } from "../../project/packages.js";
import { absolute, relative } from "../../project/paths.js";
import { type Problem, problemsOf } from "../../project/problems.js";
import type { Project } from "../../project/project.js";
import { LiveFile } from "../code/live-file.js";
import type { Version } from "../code/version.js";
import type { IdleJobs } from "./idle-jobs.js";
import { loadWarmUp } from "./toolchain.js";
import { UnsavedCode } from "./unsaved-code.js";
import { liveKind, Versions, withVersion } from "./versions.js";

/**
 * Storing a file prints all of it, which takes ten times as long as a patch and would hold up the
 * next save. Only srcd's next start reads the entry, so it waits until work on the file has stopped,
 * or until srcd closes.
 */
const STORE_SAVE_AFTER_MS = 30_000;

/** What became of a file's current text. Paths are absolute. */
export interface Compilation extends Pick<Update, "compiled" | "moved"> {
  file: string;
  problems: Problem[];
  /** Absent after an error. */
  version: Version | undefined;
}

interface FileRecord extends Pick<Entry, "surface" | "questions"> {
  contents: Contents;
  result: Compilation;
  /** The last text that compiled. */
  goodText: string | undefined;
  /** The epoch in which its questions were last asked. */
  epoch: number;
}

/** One project's live code. A file comes from the cache until it is edited, and then stays in the compiler. */
export class ProjectCode {
  readonly #project: Project;
  readonly #store: Store | undefined;
  readonly #files: Files;
  readonly #idle: IdleJobs;
  readonly #host: Host;
  readonly #answers: Answers;
  readonly #versions: Versions;
  readonly #pool: ThreadPool | undefined;
  /** By the compiler's name for each file. */
  readonly #records: Map<string, FileRecord> = new Map();
  readonly #cached: CachedFiles;
  /** The files that are compiled, and wait for those that they re-export from. */
  readonly #unlinked: Map<string, Surface> = new Map();
  #unsaved: UnsavedCode | undefined = undefined;
  /** Goes up whenever a question may have got another answer. */
  #epoch: number = 0;
  /** Results that `takeNews` has not yet given. */
  readonly #news: Map<string, Compilation> = new Map();
  #reviewed: number = 0;

  constructor(
    project: Project,
    store: Store | undefined,
    files: Files,
    packages: Packages,
    idle: IdleJobs,
  ) {
    const delivery = { to: "memory" } as const;
    this.#project = project;
    this.#store = store;
    this.#files = files;
    this.#idle = idle;
    this.#host = createHost(project, delivery, files, packages);
    this.#answers = new Answers(
      this.#host,
      (name) => this.#unlinked.get(name) ?? this.#recordOf(name)?.surface,
    );
    this.#cached = new CachedFiles(store, this.#host, project, liveKind());
    this.#versions = new Versions(project, store, packages);
    const script = new URL("./start-thread.js", import.meta.url);
    this.#pool =
      store && mostThreads() > 0 ? new ThreadPool(script, { project, delivery }) : undefined;
  }

  /** Nothing for a missing file. */
  get(path: string): Compilation | undefined {
    const name = relative(this.#project.root, path);
    const record = this.#recordOf(name);
    if (!record || record.epoch === this.#epoch) return record?.result;
    const holds = this.#answers.hold(name, record.questions);
    record.epoch = this.#epoch;
    return holds ? record.result : this.#compile(name, record.contents, record).result;
  }

  /** A file's version, if that takes no compiling. */
  ready(path: string): Version | undefined {
    const name = relative(this.#project.root, path);
    return this.#records.has(name) ? this.get(path)?.version : undefined;
  }

  /** Takes note that files have changed. The results are for those of `wanted` that now differ. */
  takeNews(changed: string[], wanted: Iterable<string>): Compilation[] {
    const names = changed.map((path) => relative(this.#project.root, path));
    const unknown = names.filter((name) => !this.#records.has(name) || !this.#recordOf(name));
    if (unknown.length > 0) {
      for (const name of unknown) {
        this.#records.delete(name);
        this.#takeDependents(this.#cached.remove(name));
      }
      this.#answers.forget();
      this.#epoch++;
      this.#takeDependents(this.#cached.compilerInUse?.refresh() ?? []);
    }
    if (this.#reviewed !== this.#epoch) {
      this.#reviewed = this.#epoch;
      for (const path of wanted)
        if (this.#records.has(relative(this.#project.root, path))) this.get(path);
    }
    const news = [...this.#news.values()];
    this.#news.clear();
    return news;
  }

  /** Builds a dormant file's tree, so that its first edit costs only what it touches. */
  wake(path: string): void {
    const update = this.#cached.wake(relative(this.#project.root, path));
    if (!update) return;
    this.#takeDependents(update.dependents);
    keepBytecode();
  }

  /** The versions that saving this text would make, of it and of the `others`. Nothing after an error. */
  compileUnsaved(path: string, text: string, others: string[]): Version[] | undefined {
    const nameOf = (each: string): string => relative(this.#project.root, each);
    this.#unsaved ??= new UnsavedCode(
      this.#cached.newCompiler(),
      this.#host,
      this.#versions,
      (name) => this.#recordOf(name),
    );
    const own = others.map(nameOf).filter((name) => this.#records.has(name));
    return this.#unsaved.compile(nameOf(path), text, own, this.#epoch);
  }

  /** Runs the code that a save needs, a step at a time, on a file that does not exist. */
  *sampleSaves(): Generator<void> {
    let file: LiveFile | undefined;
    const saves = sampleSaves(loadCompiler(this.#store), this.#host, this.#project);
    for (const { compiler, text } of saves) {
      const version = this.#versions.fromCompiler(compiler, SAMPLE_FILE, text);
      file ??= new LiveFile(version);
      yield loadWarmUp(this.#store).runSampleSave(file, version);
    }
  }

  /** For a file's current text. What it assumes of other files may be out of date. */
  #recordOf(name: string): FileRecord | undefined {
    const contents = this.#files.read(absolute(this.#project.root, name));
    const known = this.#records.get(name);
    if (!contents || known?.contents === contents) return contents && known;
    if (known) return this.#compile(name, contents, known);
    this.#pool?.claim(name);
    const cached = this.#fromCache(name, contents);
    if (cached) return cached;
    const record = this.#compile(name, contents, undefined);
    this.#offerImports(name, record.result.version);
    return record;
  }

  /** Where the cache lacks a file, it is likely to lack those that the file loads. */
  #offerImports(importer: string, version: Version | undefined): void {
    const pool = this.#pool;
    if (!pool || !version) return;
    const sizes = new Map<string, number>();
    for (const { specifier } of version.loads) {
      const name = this.#answers.resolve(specifier, importer);
      if (name === undefined || this.#records.has(name) || pool.has(name)) continue;
      const contents = this.#files.read(absolute(this.#project.root, name));
      if (contents?.text && !this.#fromCache(name, contents)) sizes.set(name, contents.text.length);
    }
    pool.offer(sizes);
    this.#idle.add("pool", this.#project.root, () => pool.dismiss());
  }

  #fromCache(name: string, contents: Contents): FileRecord | undefined {
    const { text: source } = contents;
    if (source === undefined || !this.#store) return undefined;
    const found = this.#cached.read(this.#cached.keyOf(name, source));
    if (!found) return undefined;
    this.#cached.addDormant(name, source);
    const { diagnostics, surface, questions } = found;
    const version = this.#versions.fromEntry(found, name, source);
    const result = this.#resultOf(
      { file: name, compiled: [], moved: 0, diagnostics },
      contents,
      version,
    );
    const record = { contents, result, goodText: source, surface, questions, epoch: -1 };
    this.#records.set(name, record);
    return record;
  }

  #compile(name: string, contents: Contents, known: FileRecord | undefined): FileRecord {
    if (known) this.wake(absolute(this.#project.root, name));
    const update = contents.error
      ? { file: name, compiled: [], moved: 0, diagnostics: [], dependents: [] }
      : this.#cached.compile(name, contents.text, contents.edit);
    if (!known) this.#compileReexported(name);
    const record = this.#take(update, contents, known);
    if (!known && !contents.error) this.#cached.release(name);
    this.#takeDependents(update.dependents);
    return record;
  }

  /** The linker would otherwise parse each for its exports, just before it is parsed to be compiled. */
  #compileReexported(name: string): void {
    const surface = this.#cached.compiler.surface(name);
    if (!surface) return;
    this.#unlinked.set(name, surface);
    try {
      this.#answers.anticipate(name, surface);
    } finally {
      this.#unlinked.delete(name);
    }
  }

  #takeDependents(updates: Update[]): void {
    for (const update of updates) {
      const known = this.#records.get(update.file);
      if (known) this.#take(update, known.contents, known);
    }
  }

  /** Makes a record of what the compiler now holds. */
  #take(update: Update, contents: Contents, known: FileRecord | undefined): FileRecord {
    const { file: name, diagnostics } = update;
    const { compiler } = this.#cached;
    const isGood = !contents.error && !diagnostics.some(({ severity }) => severity === "error");
    const version = isGood ? this.#versions.fromCompiler(compiler, name, contents.text) : undefined;
    const stored = entryOf(compiler, name);
    const record: FileRecord = {
      contents,
      result: this.#resultOf(update, contents, version),
      goodText: version?.source ?? known?.goodText,
      surface: stored.surface,
      questions: stored.questions,
      epoch: this.#epoch,
    };
    this.#records.set(name, record);
    if (known) this.#news.set(name, record.result);
    if (
      known &&
      known.surface !== record.surface &&
      JSON.stringify(known.surface) !== JSON.stringify(record.surface)
    ) {
      this.#answers.forget(name);
      record.epoch = ++this.#epoch;
    }
    if (version && this.#store) {
      const save = (): void => this.#save(name, stored, version);
      this.#idle.add("cache", version.home.path, save, known ? STORE_SAVE_AFTER_MS : 0);
    }
    return record;
  }

  #save(name: string, stored: Entry, version: Version): void {
    this.#cached.write(this.#cached.keyOf(name, version.source), withVersion(stored, version));
    // Asking once stores the surfaces that the next start will need, of files that never load too.
    this.#answers.hold(name, stored.questions);
  }

  #resultOf(
    { file, compiled, moved, diagnostics }: Omit<Update, "dependents">,
    contents: Contents,
    version: Version | undefined,
  ): Compilation {
    const { root } = this.#project;
    const own = contents.error ?? contents.warning;
    const problems = [...problemsOf(diagnostics, contents.text ?? "", root), ...(own ? [own] : [])];
    return { file: absolute(root, file), compiled, moved, problems, version };
  }
}
