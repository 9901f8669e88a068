// What a program depends on besides its code: the files and folders that start-up read, and what
// `--include` and `--exclude` say.
import { readdirSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import type { Tree } from "../../daemon/notifier.js";
import { type Files, kindOf } from "../../project/files.js";
import { absolute, folderOf, isWithin, realPath, relative } from "../../project/paths.js";
import type { Program } from "../../run/child.js";
import type { Touch } from "../pipes.js";

/** A larger file is data, and not a setting or a template. The watcher would keep its text. */
const LARGEST_FILE = 8 * 1024 * 1024;

/** What editors and systems leave in a folder for a while, and what no program means to load. */
const NOISE =
  /(?:^|\/)(?:\.|#|node_modules(?:\/|$)|4913$)|(?:~|\.sw\w|\.tmp|___jb_\w+___|-journal|-wal|-shm)$/;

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

function walk(folder: string, enters: (folder: string) => boolean): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = `${folder}/${entry.name}`;
      return entry.isDirectory() && enters(path) ? [path, ...walk(path, enters)] : path;
    });
  } catch {
    return [];
  }
}

interface Listing {
  isDeep: boolean;
  paths: string[];
  /** A difference that has been seen once. It counts if it is still there at the next look. */
  doubt?: string | undefined;
}

export class Dependencies {
  readonly included: Tree;
  readonly #excluded: Globs;
  readonly #homes: string[];
  readonly #always: string[];
  readonly #watched: Files;
  #read: Set<string> = new Set();
  readonly #listings: Map<string, Listing> = new Map();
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

  note(how: Touch, given: string): void {
    const path = absolute(given);
    if (how === "written") return void this.#written.add(path);
    const isInProject =
      this.#homes.some((home) => isWithin(home, path)) || /\/\.env[^/]*$/.test(path);
    if (!isInProject || path.includes("/.git/") || this.#written.has(path) || this.isExcluded(path))
      return;
    if (how !== "read") {
      const isDeep = how === "walked" || !!this.#listings.get(path)?.isDeep;
      this.#listings.set(path, { isDeep, paths: this.#list(path, isDeep) });
    } else if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) <= LARGEST_FILE) {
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
  changedEntry(): { path: string; isNew: boolean } | undefined {
    for (const [folder, listing] of this.#listings) {
      const [was, now] = [new Set(listing.paths), new Set(this.#list(folder, listing.isDeep))];
      const path = [...was, ...now].find(
        (each) => was.has(each) !== now.has(each) && !this.#written.has(each),
      );
      if (path !== undefined && path === listing.doubt) {
        this.#listings.delete(folder);
        return { path, isNew: now.has(path) };
      }
      listing.doubt = path;
    }
    return undefined;
  }

  #list(folder: string, isDeep: boolean): string[] {
    const counts = (path: string): boolean =>
      !NOISE.test(relative(folder, path)) && !this.isExcluded(path);
    return walk(folder, (each) => isDeep && counts(each)).filter(counts);
  }
}
