import type { CachedCompiler } from "../cache/compiler.js";
import type { ResumingCompiler } from "../cache/resuming.js";
import type { Compiler } from "../compiler/compiler.js";
import type { Host } from "../compiler/host.js";
import type { Update } from "../compiler/results.js";
import { codeOf, type Contents, type Files } from "../project/files.js";
import { isJson } from "../project/inputs.js";
import { checkJson } from "../project/json.js";
import type { Packages } from "../project/packages.js";
import { absolute, relative } from "../project/paths.js";
import type { OutputPaths } from "../project/placement.js";
import { problemsOf, problemWith, reasonOf } from "../project/problems.js";
import type { Project } from "../project/project.js";
import { WriteError } from "./atomic.js";
import { BuildHost } from "./build-host.js";
import { computedImports } from "./computed-imports.js";
import { Declarer } from "./declarer.js";
import { msSince, type Emit } from "./events.js";
import type { Pieces } from "./pieces.js";
import { outputFiles, type Plan } from "./plan.js";
import { unrunnableImport } from "./unrunnable.js";
import { Writer, type Parts } from "./writer.js";

/** What a build needs of the compiler, which a cache can also give, and what only a watcher does. */
type Compiling = Pick<Compiler, "update" | "pieces" | "surface"> &
  Partial<Pick<Compiler, "save" | "release" | "remove" | "refresh">> &
  Partial<Pick<CachedCompiler, "expect">> &
  Partial<Pick<ResumingCompiler, "settle" | "isDormant" | "wake" | "warmUp">>;

/** Gives a project a stand-in for the compiler. */
export type CompilerFactory = (host: Host, project: Project) => Compiling;

interface Source {
  /** Absolute. */
  file: string;
  /** From the project's root, as the compiler knows it. */
  name: string;
  paths: OutputPaths;
  /** What was compiled last. */
  contents?: Contents | undefined;
  /** The last good text of a JSON module. */
  json?: string;
  written?: Parts | undefined;
}

/** Takes one project's sources through the compiler to the writer. Paths are absolute. */
export class Builder {
  readonly project: Project;
  readonly rootDir: string;
  /** The sources whose outputs are behind, because writing them failed. */
  readonly unwritten = new Set<string>();
  readonly #compiler: Compiling;
  readonly #files: Files;
  readonly #writer: Writer;
  readonly #sources = new Map<string, Source>();
  readonly #world: BuildHost;
  readonly #declarer: Declarer | undefined;
  /** The reasons for failed writes that were reported since the last time that all was well. */
  readonly #writeFaults = new Set<string>();
  /** What the package's declarations were last written as. Absent during the first build. */
  #declared: Parts | undefined;
  /** One setting cures every import that cannot run, so only the first is reported. */
  #hasWarnedOfImport = false;

  private constructor(world: BuildHost, compiler: Compiling, files: Files) {
    const { project, rootDir } = world.plan;
    this.project = project;
    this.rootDir = rootDir;
    this.#world = world;
    this.#compiler = compiler;
    this.#files = files;
    this.#writer = new Writer(project);
    this.#declarer = Declarer.of(project, world.host);
  }

  /** `plans` are those of all the projects that are built together. */
  static async create(
    plan: Plan,
    files: Files,
    packages: Packages,
    standIn: CompilerFactory | undefined,
    plans: Plan[],
  ): Promise<Builder> {
    const { project } = plan;
    const world = new BuildHost(plan, plans, files, packages);
    if (standIn) {
      const compiler = standIn(world.host, project);
      const scripts = [...plan.outputs.keys()].filter((file) => !isJson(file));
      const names = scripts.map((file) => relative(project.root, file));
      compiler.expect?.(names, { to: "disk", rootDir: plan.rootDir });
      return new Builder(world, compiler, files);
    }
    const { Compiler } = await import("../compiler/compiler.js");
    return new Builder(
      world,
      await Compiler.create(world.host, project.options, project.srcd),
      files,
    );
  }

  /** Deletes what earlier runs wrote and this plan does not. */
  prune(plan: Plan, isSource: (file: string) => boolean, emit: Emit): void {
    const wanted = new Set([...plan.outputs.values()].flatMap(outputFiles));
    if (this.#declarer) wanted.add(this.#declarer.file);
    this.#guard(this.project.outDir, emit, () => this.#writer.prune(wanted, isSource));
  }

  /** Does nothing for a source that it has already. */
  add(file: string, paths: OutputPaths, emit: Emit): void {
    if (this.#sources.has(file)) return;
    this.#sources.set(file, { file, name: relative(this.project.root, file), paths });
    this.update(file, emit);
  }

  update(file: string, emit: Emit): void {
    const start = performance.now();
    const source = this.#sources.get(file);
    const contents = source && this.#files.read(file);
    if (!source || !contents || contents === source.contents) return;
    source.contents = contents;
    if (contents.error) return emit({ event: "error", file, diagnostics: [contents.error] });
    if (contents.warning) emit({ event: "warning", file, diagnostics: [contents.warning] });
    if (isJson(file)) {
      const problem = checkJson(file, contents.text);
      if (problem) return emit({ event: "error", file, diagnostics: [problem] });
      source.json = contents.text;
      return this.#publish(source, { compiled: [], moved: 0 }, start, emit);
    }
    this.#compile(file, emit, start, () => [
      this.#compiler.save?.(source.name, contents.text, contents.edit) ??
        this.#compiler.update(source.name, contents.text),
    ]);
    // Another project of this build may be about to read them.
    if (this.#declared) this.#declare(emit);
  }

  /** Deletes the outputs of the sources that a new plan lacks. */
  retain(plan: Plan, emit: Emit): void {
    this.#world.plan = plan;
    for (const [file, { name, paths }] of this.#sources) {
      if (plan.outputs.has(file)) continue;
      this.#sources.delete(file);
      this.unwritten.delete(file);
      this.#declarer?.note(name, paths.code, undefined);
      this.#guard(file, emit, () => this.#writer.remove(outputFiles(paths)));
      emit({ event: "remove", file });
      if (!isJson(file))
        this.#compile(file, emit, performance.now(), () => this.#compiler.remove!(name));
    }
  }

  /** Lets go of a source that is written and will not be edited. */
  release(file: string): void {
    const source = this.#sources.get(file);
    this.#sources.delete(file);
    if (source && !isJson(file)) this.#compiler.release!(source.name);
  }

  /** Whether output depends on a file that is not one of the sources. */
  consults(file: string): boolean {
    return this.#world.consults(file);
  }

  /** Call it when imports may resolve differently, or a consulted file has changed. */
  refresh(emit: Emit): void {
    this.#compile(this.project.root, emit, performance.now(), () => this.#compiler.refresh!());
  }

  /** Tries failed writes again, and brings back outputs that someone else has deleted. */
  repair(emit: Emit): void {
    let files = [...this.unwritten];
    this.#guard(this.project.outDir, emit, () => {
      if (this.#writer.findsLoss()) files = [...this.#sources.keys()];
    });
    for (const source of files.flatMap((file) => this.#sources.get(file) ?? [])) {
      this.#republish(source, emit);
    }
  }

  /** The sources whose output came from the cache, and which have no tree yet. */
  get dormant(): string[] {
    return [...this.#sources.values()]
      .filter(({ name }) => this.#compiler.isDormant?.(name))
      .map(({ file }) => file);
  }

  /** Builds a source's tree, if it is still dormant. */
  wake(file: string, emit: Emit): void {
    const source = this.#sources.get(file);
    if (!source || !this.#compiler.isDormant?.(source.name)) return;
    this.#compile(file, emit, performance.now(), () => this.#compiler.wake!(source.name));
    // This lets go of the cache's copy of the output.
    this.#republish(source, emit);
  }

  *warmUp(): Generator<void> {
    try {
      yield* this.#compiler.warmUp?.() ?? [];
    } catch {
      // Whatever is wrong is reported against the first real file that meets it.
    }
  }

  settle(emit: Emit): void {
    this.#compile(
      this.project.root,
      emit,
      performance.now(),
      () => this.#compiler.settle?.() ?? [],
    );
    this.#declare(emit);
    this.#guard(this.project.outDir, emit, () => this.#writer.settle());
  }

  #declare(emit: Emit): void {
    if (!this.#declarer) return;
    const { file, text } = this.#declarer;
    this.#guard(file, emit, () => {
      this.#writer.write({ code: file }, { code: [text] }, this.#declared);
      this.#declared = { code: [text] };
    });
  }

  #compile(file: string, emit: Emit, start: number, compile: () => Update[]): void {
    let updates: Update[];
    try {
      updates = compile();
    } catch (error) {
      // A fault of the compiler's in one file must not stop the others.
      const message = `srcd failed on this file: ${error instanceof Error ? error.stack : error}`;
      return emit({ event: "error", file, diagnostics: [problemWith(file, "error", message)] });
    }
    // The loop also takes the dependents that it appends.
    for (const update of updates) {
      this.#deliver(update, start, emit);
      updates.push(...update.dependents);
      start = performance.now();
    }
  }

  #deliver(update: Update, start: number, emit: Emit): void {
    const { root } = this.project;
    const file = absolute(root, update.file);
    const source = this.#sources.get(file);
    if (!source) return;
    const diagnostics = problemsOf(update.diagnostics, source.contents?.text ?? "", root);
    if (diagnostics.some(({ severity }) => severity === "error")) {
      return emit({ event: "error", file, diagnostics });
    }
    if (diagnostics.length > 0) emit({ event: "warning", file, diagnostics });
    this.#publish(source, update, start, emit);
    this.#declarer?.note(source.name, source.paths.code, this.#compiler.surface(source.name));
    if (source.written) this.#warnOfImports(source, source.written.code, emit);
  }

  #warnOfImports(source: Source, code: Pieces, emit: Emit): void {
    const { file, name } = source;
    const text = source.contents?.text ?? "";
    const { host, plan } = this.#world;
    const diagnostics = plan.project.srcd.rewritePaths
      ? computedImports({ file, text, code }, plan.project)
      : [];
    const byName = !this.#hasWarnedOfImport && unrunnableImport({ file, name, text }, code, host);
    if (byName) diagnostics.push(byName);
    this.#hasWarnedOfImport ||= !!byName;
    if (diagnostics.length > 0) emit({ event: "warning", file, diagnostics });
  }

  #publish(
    source: Source,
    work: Pick<Update, "compiled" | "moved">,
    start: number,
    emit: Emit,
  ): void {
    const { file, paths, written: before } = source;
    const parts = this.#partsOf(source);
    if (!parts) return;
    // After a write that fails half way, only the disk knows what it holds.
    source.written = undefined;
    this.#guard(file, emit, () => {
      const written = this.#writer.write(paths, parts, before);
      source.written = parts;
      const { compiled, moved } = work;
      emit({ event: "update", file, compiled, moved, written, ms: msSince(start) });
    });
  }

  /** Silent if the disk is as it should be. */
  #republish(source: Source, emit: Emit): void {
    const failed = this.unwritten.has(source.file);
    this.#publish(source, { compiled: [], moved: 0 }, performance.now(), (event) => {
      if (event.event !== "update" || failed || event.written.length > 0) emit(event);
    });
  }

  #partsOf({ file, name, json }: Source): Parts | undefined {
    if (isJson(file)) return json === undefined ? undefined : { code: [json] };
    const output = this.#compiler.pieces(name);
    if (!output) return undefined;
    const { code } = output;
    const table = output.table === undefined ? undefined : [output.table];
    if (this.project.sourceMap === "none") return { code, table };
    if (this.project.sourceMap === "file") return { code, table, map: output.map() };
    const map = Buffer.from(output.map().join("")).toString("base64");
    return { code: [...code, `//# sourceMappingURL=data:application/json;base64,${map}\n`], table };
  }

  /** Reports a failed write once for each reason: a full disk is one fault, not one for each file. */
  #guard(file: string, emit: Emit, write: () => void): void {
    try {
      write();
      if (this.unwritten.delete(file) && this.unwritten.size === 0) this.#writeFaults.clear();
    } catch (error) {
      if (!(error instanceof WriteError)) throw error;
      this.unwritten.add(file);
      if (this.#writeFaults.has(codeOf(error.cause))) return;
      this.#writeFaults.add(codeOf(error.cause));
      const message = `Cannot write ${relative(this.project.root, error.path)}: ${reasonOf(error.cause)}.`;
      emit({ event: "error", file, diagnostics: [problemWith(file, "error", message)] });
    }
  }
}
