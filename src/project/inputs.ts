import { readdirSync, type Dirent } from "node:fs";
import { extname } from "node:path";
import { codeOf, isFile, kindOf } from "./files.js";
import { compileExclude, compileInclude, type Include } from "./globs.js";
import { isWithin, realPath } from "./paths.js";
import { ConfigError, problemWith, reasonOf } from "./problems.js";
import type { Project } from "./project.js";

export const isDeclaration = (file: string): boolean => /\.d\.(?:[cm]?ts|[^./]+\.ts)$/.test(file);
export const isTypeScript = (file: string): boolean => /\.(?:[cm]?ts|tsx)$/.test(file);
export const isJavaScript = (file: string): boolean => /\.(?:[cm]?js|jsx)$/.test(file);
export const isJson = (file: string): boolean => file.endsWith(".json");

/** Whether a project makes output from this kind of file. */
export function isSource(project: Project, file: string): boolean {
  if (isTypeScript(file)) return !isDeclaration(file);
  return isJson(file) ? project.resolveJsonModule : project.allowJs && isJavaScript(file);
}

/** Of files that differ only in these extensions, `include` takes the first. */
const PRECEDENCE = [
  [".ts", ".tsx", ".js", ".jsx"],
  [".mts", ".mjs"],
  [".cts", ".cjs"],
];

const inputs = new WeakMap<Project, Inputs>();

/** Compiling a project's patterns takes far longer than matching one file with them. */
export function inputsOf(project: Project): Inputs {
  if (!inputs.has(project)) inputs.set(project, new Inputs(project));
  return inputs.get(project)!;
}

/** The sources that a project's `files`, `include` and `exclude` name. Paths are absolute. */
export class Inputs {
  /** The folders below which `include` can match. */
  readonly bases: string[];
  readonly #project: Project;
  readonly #files: Set<string>;
  readonly #include: Include[];
  readonly #exclude: RegExp[];
  /** Output is never input, even where an `exclude` forgets it, unless it lies among the sources. */
  readonly #outDir: string | undefined;

  constructor(project: Project) {
    this.#project = project;
    this.#files = new Set(project.files.filter((file) => isSource(project, file)));
    this.#include = project.include.map(compileInclude);
    this.#exclude = project.exclude.map(compileExclude);
    this.bases = [...new Set(this.#include.map((include) => include.base))];
    const homes = [...this.bases, project.rootDir ?? project.root];
    const holdsSources = homes.some((home) => isWithin(project.outDir, home));
    this.#outDir = holdsSources ? undefined : project.outDir;
  }

  /** By name alone: the file need not exist. */
  matches(file: string): boolean {
    if (this.#files.has(file)) return true;
    if (!isSource(this.#project, file) || this.#excludes(file)) return false;
    return this.#include.some(
      (include, i) =>
        include.file.test(file) && (!isJson(file) || isJson(this.#project.include[i] ?? "")),
    );
  }

  /** Whether `include` can match anything below a folder. */
  reaches(folder: string): boolean {
    return !this.#excludes(folder) && this.#include.some((include) => include.folder.test(folder));
  }

  /** The match that hides this one, as `a.ts` hides `a.tsx`. */
  hiddenBy(file: string, exists: (file: string) => boolean): string | undefined {
    if (this.#files.has(file)) return undefined;
    const extension = extname(file);
    const group = PRECEDENCE.find((extensions) => extensions.includes(extension)) ?? [];
    return group
      .slice(0, group.indexOf(extension))
      .map((better) => file.slice(0, -extension.length) + better)
      .find((rival) => exists(rival) && this.matches(rival));
  }

  /**
   * Every match on disk, sorted, hidden ones too.
   *
   * @throws {ConfigError} if a folder cannot be read: to pass over it would look like a deletion.
   */
  list(): string[] {
    const found = new Set([...this.#files].filter(isFile));
    const visited = new Set<string>();
    const visit = (folder: string): void => {
      if (!this.reaches(folder)) return;
      const real = realPath(folder);
      if (visited.has(real)) return;
      visited.add(real);
      for (const entry of entriesOf(folder)) {
        const path = folder.endsWith("/") ? folder + entry.name : `${folder}/${entry.name}`;
        const kind = entry.isFile() ? "file" : entry.isDirectory() ? "folder" : kindOf(path);
        if (kind === "folder") visit(path);
        else if (kind === "file" && this.matches(path)) found.add(path);
      }
    };
    this.bases.forEach(visit);
    return [...found].toSorted();
  }

  isOutput(path: string): boolean {
    return this.#outDir !== undefined && isWithin(this.#outDir, path);
  }

  #excludes(path: string): boolean {
    return this.isOutput(path) || this.#exclude.some((pattern) => pattern.test(path));
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
    const message = `Cannot read this folder: ${reasonOf(error)}. Add it to "exclude" to skip it.`;
    throw new ConfigError([problemWith(folder, "error", message)]);
  }
}
