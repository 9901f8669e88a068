import { Cache } from "../cache/cache.js";
import type { CachedCompiler } from "../cache/compiler.js";
import { disk } from "../project/files.js";
import { createHost } from "../project/host.js";
import { Packages } from "../project/packages.js";
import { relative } from "../project/paths.js";
import { ConfigError, type Problem, problemsOf } from "../project/problems.js";
import type { Project } from "../project/project.js";
import { runFormat } from "./format.js";
import { Imports } from "./imports.js";
import { Owners } from "./owners.js";
import { type CompiledModule, LoadError, type Provider } from "./provider.js";

export interface CachedProviderOptions {
  /** Whether to use the disk cache. */
  cache: boolean;
  /** The tsconfig that `--project` names. */
  project?: string | undefined;
  /** `--module commonjs`. */
  isCommonJs?: boolean;
  /** Gets absolute paths. */
  warn(problems: Problem[]): void;
}

/** Compiles each file from the disk, under the project that owns it, or finds it in the cache. */
export class CachedProvider implements Provider {
  readonly #cache: Cache;
  readonly #warn: CachedProviderOptions["warn"];
  readonly #owners: Owners;
  readonly #imports: Imports;
  readonly #packages = new Packages();
  readonly #compilers = new Map<Project, CachedCompiler>();

  /** `loadHasher` must have finished. */
  constructor({ cache, project, isCommonJs, warn }: CachedProviderOptions) {
    this.#cache = new Cache(cache);
    this.#warn = warn;
    this.#owners = new Owners(this.#cache.readProject, project, isCommonJs);
    this.#imports = new Imports(this.#owners);
  }

  resolve(specifier: string, importer: string, conditions: readonly string[]): string | undefined {
    return configured(() => this.#imports.resolve(specifier, importer, conditions));
  }

  load(file: string): CompiledModule | undefined {
    return configured(() => {
      const project = this.#owners.compiling(file);
      return project && this.#compile(project, file);
    });
  }

  #compile(project: Project, file: string): CompiledModule | undefined {
    const contents = disk.read(file);
    if (!contents) return undefined;
    if (contents.error) throw new LoadError("source", [contents.error]);
    const { text, warning } = contents;
    const compiler = this.#compilerOf(project);
    const name = relative(project.root, file);
    const found = problemsOf(compiler.update(name, text).diagnostics, text, project.root);
    const problems = warning ? [warning, ...found] : found;
    const output = compiler.output(name);
    compiler.release(name);
    if (!output) throw new LoadError("source", problems);
    this.#warn(problems);

    const { code, map, table } = output;
    const url = `data:application/json;base64,${Buffer.from(map).toString("base64")}`;
    const format = runFormat(project, file, this.#packages.nearest(file), code);
    return { format, code: `${code}//# sourceMappingURL=${url}\n`, table };
  }

  #compilerOf(project: Project): CachedCompiler {
    let compiler = this.#compilers.get(project);
    if (!compiler) {
      const host = createHost(project, { to: "memory" }, disk, this.#packages);
      this.#compilers.set(project, (compiler = this.#cache.compiler(host, project)));
      this.#warn(project.warnings);
    }
    return compiler;
  }
}

function configured<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof ConfigError ? new LoadError("configuration", error.problems) : error;
  }
}
