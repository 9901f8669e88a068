import { basename } from "node:path";
import type { Compiler } from "../compiler/compiler.js";
import type { Files } from "./files.js";
import { isInPackage } from "./host.js";
import { inputsOf, isJavaScript, isSource, isTypeScript } from "./inputs.js";
import { findOwner } from "./load.js";
import { absolute, ancestors, folderOf, relative } from "./paths.js";
import type { CompilerOptionsJson, Project } from "./project.js";
import { readTsconfig } from "./tsconfig.js";

/** A source, as the compiler of its project knows it. */
export interface Owned {
  project: Project;
  compiler: Compiler;
  /** The name to give that compiler. */
  file: string;
}

export interface CompilersOptions {
  files: Files;
  /** Makes a project's compiler, which must read through the `files` given here. */
  create(project: Project, files: Files): Compiler;
  /** The tsconfig for every source, in place of the one that includes it. */
  configFile?: string | undefined;
  overrides?: CompilerOptionsJson | undefined;
}

interface Member {
  compiler: Compiler;
  /** What it has looked for by itself, found or not. */
  consulted: Set<string>;
}

/**
 * One compiler for each project, made when a source first needs it. It is for tools that are handed
 * files one at a time, from any project: an editor, a bundler. Paths are absolute.
 */
export class Compilers {
  readonly #options: CompilersOptions;
  readonly #projects = new Map<string, Project>();
  readonly #members = new Map<Project, Member>();
  readonly #owners = new Map<string, Owned>();
  /** Every file that decides an owner, its options or its placements, found or not. */
  readonly #settings = new Set<string>();

  constructor(options: CompilersOptions) {
    this.#options = options;
  }

  get settings(): ReadonlySet<string> {
    return this.#settings;
  }

  /**
   * Nothing for a file that its project does not compile. The caller must give the compiler the
   * file's text, now and after each change, until `release`.
   *
   * @throws {ConfigError}
   */
  adopt(path: string): Owned | undefined {
    const known = this.#owners.get(path);
    if (known || isInPackage(path) || !(isTypeScript(path) || isJavaScript(path))) return known;
    const project = this.#projectOf(path);
    if (!isSource(project, path) || inputsOf(project).isOutput(path)) return undefined;
    const { compiler } = this.#memberFor(project);
    const owned = { project, compiler, file: relative(project.root, path) };
    this.#owners.set(path, owned);
    return owned;
  }

  release(path: string): void {
    const owned = this.#owners.get(path);
    this.#owners.delete(path);
    owned?.compiler.remove(owned.file);
  }

  /**
   * Takes note that `files` answers differently for these paths. After `"reset"` every source must
   * be adopted again. After `"refreshed"` the outputs of other files may differ.
   */
  changed(paths: string[]): "reset" | "refreshed" | undefined {
    if (paths.some((path) => this.#settings.has(path))) {
      for (const each of [this.#projects, this.#members, this.#owners, this.#settings])
        each.clear();
      return "reset";
    }
    const readers = [...this.#members.values()].filter(({ compiler, consulted }) =>
      paths.some((path) => consulted.has(path) && this.#owners.get(path)?.compiler !== compiler),
    );
    for (const { compiler } of readers) compiler.refresh();
    return readers.length > 0 ? "refreshed" : undefined;
  }

  #projectOf(path: string): Project {
    const files = this.#noting((file) => this.#settings.add(file));
    const read = (configFile: string): Project => {
      let project = this.#projects.get(configFile);
      project ??= readTsconfig(configFile, this.#options.overrides, files);
      this.#projects.set(configFile, project);
      return project;
    };
    if (this.#options.configFile !== undefined) return read(this.#options.configFile);
    // A tsconfig that appears later may take the file over.
    for (const folder of ancestors(folderOf(path))) files.exists(absolute(folder, "tsconfig.json"));
    return findOwner(path, read);
  }

  #memberFor(project: Project): Member {
    let member = this.#members.get(project);
    if (!member) {
      const consulted = new Set<string>();
      const isManifest = (file: string): boolean => basename(file) === "package.json";
      const files = this.#noting((file) =>
        (isManifest(file) ? this.#settings : consulted).add(file),
      );
      member = { compiler: this.#options.create(project, files), consulted };
      this.#members.set(project, member);
    }
    return member;
  }

  #noting(note: (file: string) => void): Files {
    const { files } = this.#options;
    return {
      exists(file) {
        note(file);
        return files.exists(file);
      },
      read(file) {
        note(file);
        return files.read(file);
      },
    };
  }
}
