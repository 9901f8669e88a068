import { Compiler } from "../compiler/compiler.js";
import type { Placement } from "../compiler/host.js";
import type { Output } from "../compiler/results.js";
import { Compilers } from "../project/compilers.js";
import type { Contents, Files } from "../project/files.js";
import { createHost } from "../project/host.js";
import { isJavaScript } from "../project/inputs.js";
import { locateConfig } from "../project/load.js";
import { absolute } from "../project/paths.js";
import { ConfigError, type Problem, problemWith, rebase } from "../project/problems.js";
import type { Project } from "../project/project.js";
import type { SourceLocation } from "../runtime/location.js";
import { ts } from "../syntax/parsing/typescript.js";
import type { PluginOptions } from "./options.js";
import { BundleFiles } from "./bundle-files.js";

export interface BundledModule {
  /** The same object until it changes. Nothing while there is an error: a bundle takes no stale code. */
  output: Output | undefined;
  locations: SourceLocation[];
  /** With absolute paths. */
  problems: Problem[];
}

/** The sources that a bundler asks for, compiled by compilers that outlive each build. */
export class BundledModules {
  /** False where each module runs from its source's own path, and so can find its package. */
  isBundled: boolean = true;
  readonly snapshot: BundleFiles = new BundleFiles();
  readonly #compilers: Compilers;
  /** What each source's compiler was last given. */
  readonly #given = new Map<string, Contents>();

  /** @throws {ConfigError} if `project` does not exist. */
  constructor({ project, compilerOptions }: PluginOptions) {
    this.#compilers = new Compilers({
      files: this.snapshot,
      create: (each, files) => this.#createCompiler(each, files),
      configFile: project === undefined ? undefined : locateConfig(project),
      overrides: compilerOptions,
    });
  }

  /** Nothing for a file that is missing, or is the bundler's to compile. `loadHasher` must be done. */
  compile(path: string): BundledModule | undefined {
    try {
      return this.#compile(path);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      // The built files of a linked package do not need its tsconfig to be readable.
      if (isJavaScript(path)) return undefined;
      return failure(
        error.problems.length > 0 ? error.problems : [problemWith(path, "error", error.message)],
      );
    }
  }

  /**
   * Looks again at some files, or at all that were ever read. Every compiler learns of every change
   * here, since the bundler may ask for a caller before the callee whose signature has changed.
   */
  refresh(paths?: string[]): void {
    const changed = this.snapshot.refresh(paths);
    if (this.#compilers.changed(changed) === "reset") this.#given.clear();
    for (const path of changed) if (this.#given.has(path)) this.compile(path);
  }

  #compile(path: string): BundledModule | undefined {
    const owned = this.#compilers.adopt(path);
    if (!owned) return undefined;
    const contents = this.snapshot.read(path);
    if (!contents || contents.error) {
      this.#given.delete(path);
      this.#compilers.release(path);
      return contents && failure([contents.error]);
    }
    const { project, compiler, file } = owned;
    if (this.#given.get(path) !== contents) compiler.update(file, contents.text);
    this.#given.set(path, contents);

    const problems = compiler
      .diagnostics(file)
      .map((each) => rebase(each, (name) => absolute(project.root, name)));
    if (contents.warning) problems.push(contents.warning);
    if (problems.some(({ severity }) => severity === "error")) return failure(problems);
    return { output: compiler.output(file), locations: compiler.locations(file), problems };
  }

  /** Imports and exports stay as they were written: resolving and linking them is the bundler's job. */
  #createCompiler(read: Project, files: Files): Compiler {
    const project: Project = {
      ...read,
      formats: { module: "esm", commonjs: "esm", none: "esm" },
      options: {
        ...read.options,
        module: ts.ModuleKind.Preserve,
        rewriteRelativeImportExtensions: false,
        inlineSources: true,
        sourceRoot: undefined,
      },
    };
    const { runnablePath: _runnablePath, ...host } = createHost(project, { to: "memory" }, files);
    const placement = (file: string): Placement =>
      this.isBundled ? { ...host.placement(file), root: undefined } : host.placement(file);
    return new Compiler({ ...host, placement }, project.options, project.srcd);
  }
}

function failure(problems: Problem[]): BundledModule {
  return { output: undefined, locations: [], problems };
}
