import type { Cache } from "../../cache/cache.js";
import type { Store } from "../../cache/store.js";
import { resolutionKey } from "../../compiler/host.js";
import type { Files } from "../../project/files.js";
import { isTypeScript } from "../../project/inputs.js";
import { Packages } from "../../project/packages.js";
import { realPath } from "../../project/paths.js";
import { ConfigError, type Problem } from "../../project/problems.js";
import type { Format, Project } from "../../project/project.js";
import { Imports } from "../../run/imports.js";
import { Owners } from "../../run/owners.js";
import type { Version } from "../code/version.js";
import type { IdleJobs } from "./idle-jobs.js";
import { type Compilation, ProjectCode } from "./project-code.js";

/** TypeScript's own values, which would take loading it to read. */
const TARGET = { es2022: 9, latest: 99 };

/** Lowering ties functions together, and any Node that srcd runs on needs none of it below this. */
function unlowered(project: Project): Project {
  const { target = TARGET.latest, useDefineForClassFields = false } = project.options;
  if (target >= TARGET.es2022) return project;
  return {
    ...project,
    options: { ...project.options, target: TARGET.es2022, useDefineForClassFields },
  };
}

export interface SourceOptions {
  cache: Cache;
  /** The tsconfig that `--project` names. */
  project: string | undefined;
  /** `--module commonjs`. */
  isCommonJs: boolean;
}

/** The sources of a live program, each under its own project. It outlasts restarts. */
export class LiveSources {
  readonly configFiles: Set<string> = new Set();
  readonly owners: Owners;
  /** Of the projects that have been met, to show once. */
  readonly warnings: Problem[] = [];
  readonly #cache: Cache;
  readonly #files: Files;
  readonly #idle: IdleJobs;
  readonly #packages: Packages;
  readonly #imports: Imports;
  readonly #code: Map<Project, ProjectCode> = new Map();
  readonly #resolved: Map<string, string | undefined> = new Map();
  /** The real path of each file that an import has led to. */
  readonly #real: Map<string, string> = new Map();
  /** Only the program knows its `--conditions`. These are the last that it gave. */
  conditions: Record<Format, readonly string[]> = {
    esm: ["node", "import"],
    cjs: ["node", "require"],
  };

  constructor({ cache, project: chosen, isCommonJs }: SourceOptions, files: Files, idle: IdleJobs) {
    this.#cache = cache;
    this.#files = files;
    this.#idle = idle;
    this.#packages = new Packages(files);
    const read = (configFile: string): Project => {
      this.configFiles.add(configFile);
      const project = cache.readProject(configFile, undefined, files);
      for (const file of project.configFiles) this.configFiles.add(file);
      return unlowered(project);
    };
    this.owners = new Owners(read, chosen, isCommonJs);
    this.#imports = new Imports(this.owners, files);
  }

  get projects(): Project[] {
    return [...this.#code.keys()];
  }

  /** Any that holds TypeScript's bytecode. */
  get store(): Store | undefined {
    return this.projects[0] && this.#cache.storeFor(this.projects[0].root);
  }

  /**
   * Nothing for a file that is missing, or is not srcd's to compile.
   *
   * @throws {ConfigError}
   */
  compile(path: string): Compilation | undefined {
    return this.#codeOf(path)?.get(path);
  }

  /** The same for one who only wants what can be run. */
  versionOf(path: string): Version | undefined {
    return unlessMisconfigured(() => this.compile(path)?.version);
  }

  /** The same, but nothing for a file that has yet to be compiled or read from the cache. */
  readyVersion(path: string): Version | undefined {
    return unlessMisconfigured(() => this.#codeOf(path)?.ready(path));
  }

  /** The versions that saving this text would make, of it and of the `loaded` files. Nothing after an error. */
  compileUnsaved(path: string, text: string, loaded: Iterable<string>): Version[] | undefined {
    return this.#codeOf(path)?.compileUnsaved(path, text, [...loaded]);
  }

  wake(path: string): void {
    this.#codeOf(path)?.wake(path);
  }

  *sampleSaves(): Generator<void> {
    yield* [...this.#code.values()][0]?.sampleSaves() ?? [];
  }

  /** Takes note that files have changed, and gives the new results, of `wanted` files at least. */
  update(changed: string[], wanted: Iterable<string>): Compilation[] {
    const paths = [...wanted];
    return [...this.#code.values()].flatMap((code) => code.takeNews(changed, paths));
  }

  /** The real path of the user's file that an import means. Nothing leaves that to Node. */
  resolve(specifier: string, importer: string, conditions: readonly string[]): string | undefined {
    const key = this.#keyOf(specifier, importer, conditions);
    if (!this.#resolved.has(key)) {
      // Loading the importer reports a broken configuration.
      const found = unlessMisconfigured(() =>
        this.#imports.resolve(specifier, importer, conditions),
      );
      if (found !== undefined && !this.#real.has(found)) this.#real.set(found, realPath(found));
      this.#resolved.set(key, found && this.#real.get(found));
    }
    return this.#resolved.get(key);
  }

  /** TypeScript files that share a folder and a project mean the same by a specifier. */
  #keyOf(specifier: string, importer: string, conditions: readonly string[]): string {
    if (!isTypeScript(importer)) return `${importer}\0${specifier}\0${conditions}`;
    if (/^\.\.?(?:\/|$)/.test(specifier)) return resolutionKey(specifier, importer);
    const owner = unlessMisconfigured(() => this.owners.of(importer));
    const folder = importer.slice(0, importer.lastIndexOf("/") + 1);
    return `${owner ? folder + owner.configFile : importer}\0${specifier}\0${conditions}`;
  }

  conditionsOf({ format }: Version): readonly string[] {
    return this.conditions[format];
  }

  resolveFrom(specifier: string, importer: Version): string | undefined {
    return this.resolve(specifier, importer.home.path, this.conditionsOf(importer));
  }

  /** Call it when a file has come or gone. */
  forgetResolutions(): void {
    this.#resolved.clear();
    this.#real.clear();
  }

  /** A link can be pointed elsewhere without any file changing. */
  hasLinkMoved(): boolean {
    for (const [found, real] of this.#real)
      if (found !== real && realPath(found) !== real) return true;
    return false;
  }

  #codeOf(path: string): ProjectCode | undefined {
    const project = this.owners.compiling(path);
    if (project && !this.#code.has(project)) {
      const store = this.#cache.storeFor(project.root);
      this.#code.set(
        project,
        new ProjectCode(project, store, this.#files, this.#packages, this.#idle),
      );
      this.warnings.push(...project.warnings);
    }
    return project && this.#code.get(project);
  }
}

function unlessMisconfigured<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof ConfigError) return undefined;
    throw error;
  }
}
