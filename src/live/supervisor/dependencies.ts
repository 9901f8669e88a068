// What a program depends on besides its code: the files and folders that start-up read, and what
// `--include` and `--exclude` say.
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import type { Tree } from "../../daemon/notifier.js";
import { type Files, kindOf } from "../../project/files.js";
import { absolute, folderOf, isWithin, realPath, relative } from "../../project/paths.js";
import type { Program } from "../../run/child.js";
import type { FileAccess } from "../pipes.js";
import type { ProgramRun } from "./program-run.js";
import { Listings, walk } from "./listings.js";

/** A larger file is data, and not a setting or a template. The watcher would keep its text. */
const LARGEST_FILE = 8 * 1024 * 1024;

export function envFilesOf({ nodeFlags }: Program): string[] {
  return nodeFlags.flatMap((flag, index) => {
    const [match, value = nodeFlags[index + 1]] =
      /^--env-file(?:-if-exists)?(?:=(.*))?$/s.exec(flag) ?? [];
    return match && value ? absolute(realPath(process.cwd()), value) : [];
  });
}

/** Globs from the working directory. One that names a folder means all that is in it. */
class Globs implements Tree {
  readonly bases: string[] = [];
  readonly #matchers: ((path: string) => boolean)[] = [];

  constructor(globs: string[]) {
    const cwd = realPath(process.cwd());
    for (const given of globs) {
      const picomatch = createRequire(import.meta.url)("picomatch") as typeof import("picomatch");
      const { base, glob } = picomatch.scan(
        process.platform === "win32" ? given.replaceAll("\\", "/") : given,
      );
      const root = absolute(cwd, base);
      const isMatch = glob ? picomatch([glob, `${glob}/**`], { dot: true }) : (): boolean => true;
      this.bases.push(glob || kindOf(root) === "folder" ? root : folderOf(root));
      this.#matchers.push((path) => isWithin(root, path) && isMatch(relative(root, path)));
    }
  }

  matches(file: string): boolean {
    return this.#matchers.some((matches) => matches(file));
  }

  reaches(folder: string): boolean {
    return this.bases.some(
      (base) =>
        isWithin(base, folder) &&
        !/(?:^|\/)(?:node_modules|\.git)(?:\/|$)/.test(relative(base, folder)),
    );
  }

  list(): string[] {
    const all = this.bases.flatMap((base) => walk(base, (folder) => this.reaches(folder)));
    return all.filter((path) => this.matches(path) && kindOf(path) === "file");
  }
}

export class Dependencies {
  readonly included: Tree;
  readonly #excluded: Globs;
  readonly #homes: string[];
  readonly #always: string[];
  readonly #watched: Files;
  #read: Set<string> = new Set();
  readonly #listings: Listings = new Listings(
    (path) => this.isExcluded(path) || this.isWritten(path),
  );
  /** By any run so far. */
  readonly #written: Set<string> = new Set();

  constructor(
    options: { root: string; include: string[]; exclude: string[]; always: string[] },
    watched: Files,
  ) {
    this.included = new Globs(options.include);
    this.#excluded = new Globs(options.exclude);
    this.#homes = [options.root, realPath(process.cwd())];
    this.#always = options.always;
    this.#watched = watched;
    this.reset();
  }

  /** For a new run. */
  reset(): void {
    this.#read = new Set(this.#always);
    this.#listings.clear();
    for (const file of this.#always) this.#watched.read(file);
  }

  /** The folders in which it matters what the program writes. */
  get folders(): string[] {
    return [...this.#homes, ...this.included.bases];
  }

  noteWriting(path: string): void {
    this.#written.add(absolute(path));
  }

  noteReading(how: FileAccess, given: string): void {
    const path = absolute(given);
    const isInProject =
      this.#homes.some((home) => isWithin(home, path)) || /\/\.env[^/]*$/.test(path);
    if (!isInProject || path.includes("/.git/") || this.#written.has(path) || this.isExcluded(path))
      return;
    if (how.kind !== "read") this.#listings.add(path, how);
    else if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) <= LARGEST_FILE) {
      this.#read.add(path);
      this.#watched.read(path);
    }
  }

  isExcluded(path: string): boolean {
    return this.#excluded.matches(path);
  }

  isWritten(path: string): boolean {
    return this.#written.has(path);
  }

  wasRead(path: string): boolean {
    return this.#read.has(path);
  }

  /** Looks at the folders that start-up listed, for an entry that has come or gone. */
  changedEntry({ code, main }: ProgramRun): { path: string; isNew: boolean } | undefined {
    return this.#listings.changedEntry({
      entries: [...main.loaded.entries],
      used: () => [...code.flatMap(({ byPath }) => [...byPath]), ...this.#read],
    });
  }
}
