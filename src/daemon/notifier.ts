import { type Dirent, lstatSync, readdirSync, type Stats } from "node:fs";
import { codeOf, kindOf } from "../project/files.js";
import { absolute, folderOf, isWithin, realPath } from "../project/paths.js";
import { foldCase } from "../project/spelling.js";
import { FolderEvents } from "./folder-events.js";

/** A path that changed this lately may have done so between being read and being followed. */
const RECENT_MS = 2000;

const REMEDIES: Record<string, string | undefined> = {
  ENOSPC: "sudo sysctl fs.inotify.max_user_watches=524288",
  EMFILE:
    process.platform === "linux"
      ? "sudo sysctl fs.inotify.max_user_instances=1024"
      : "ulimit -n 10240",
};

/** A set of files named by patterns, such as a project's inputs. Paths are absolute. */
export interface Tree {
  /** The folders that hold every match. They need not exist. */
  bases: string[];
  matches(file: string): boolean;
  /** Whether a match can lie below a folder. */
  reaches(folder: string): boolean;
  list(): string[];
}

export interface Hints {
  /** Something may have happened to this path. */
  touched(path: string): void;
  /** A folder came or went. */
  reshaped(): void;
  /** The system will watch no more. `remedy` is a command that raises its limit. */
  exhausted(remedy: string): void;
}

/**
 * The system's file notifications, as hints about where to look. What a hint claims is never
 * trusted: the order and kind of events differ between systems, editors and levels of load.
 */
export class Notifier {
  readonly #hints: Hints;
  readonly #events: FolderEvents;
  /** How to stop listening to each folder. Nothing for one that is awaited. */
  readonly #folders = new Map<string, (() => void) | undefined>();
  readonly #followed = new Set<string>();
  /** The other paths that an event concerns: links to its path, and spellings in another case. */
  readonly #aliases = new Map<string, Set<string>>();
  #trees: Tree[] = [];
  #closed = false;

  constructor(hints: Hints, events: FolderEvents = new FolderEvents()) {
    this.#hints = hints;
    this.#events = events;
  }

  /** The path need not exist. A folder is touched, as is the entry, when one comes or goes. */
  follow(path: string): void {
    if (this.#closed || this.#followed.has(path)) return;
    this.#followed.add(path);
    const stats = this.#attach(path);
    if (stats && Date.now() - stats.ctimeMs > RECENT_MS) return;
    queueMicrotask(() => this.#closed || this.#hints.touched(path));
  }

  /** Replaces the trees. */
  async cover(trees: Tree[]): Promise<void> {
    this.#trees = trees;
    for (const base of this.#bases()) this.#walk(base);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#events.close();
  }

  #bases(): string[] {
    return [...new Set(this.#trees.flatMap((tree) => tree.bases))];
  }

  /** A watch on a file would be lost when an editor saves by renaming, so its folder gets one. */
  #attach(path: string): Stats | undefined {
    this.#alias(path, path);
    this.#watch(folderOf(path));
    let stats = statsOf(path);
    if (stats?.isSymbolicLink()) {
      const target = realPath(path);
      this.#alias(target, path);
      this.#watch(folderOf(target));
      stats = statsOf(target);
    }
    if (stats?.isDirectory()) this.#watch(path);
    return stats;
  }

  #alias(path: string, alias: string): void {
    const key = foldCase(path);
    if (key !== alias) this.#aliases.set(key, (this.#aliases.get(key) ?? new Set()).add(alias));
  }

  /** `passed` has the real folders in which links were followed on the way here. */
  #walk(folder: string, passed: string[] = []): void {
    this.#watch(folder);
    for (const entry of entriesOf(folder)) {
      if (entry.isFile()) continue;
      const path = absolute(folder, entry.name);
      if (entry.isSymbolicLink()) this.#enterLink(path, passed);
      else if (entry.isDirectory() && this.#reaches(path)) this.#walk(path, passed);
    }
  }

  #enterLink(link: string, passed: string[]): void {
    if (kindOf(link) !== "folder") {
      if (this.#trees.some((tree) => tree.matches(link))) this.#attach(link);
    } else if (this.#reaches(link)) {
      const [target, way] = [realPath(link), [...passed, realPath(folderOf(link))]];
      if (!way.some((folder) => isWithin(target, folder))) this.#walk(link, way);
    }
  }

  #reaches(folder: string): boolean {
    return this.#trees.some(
      (tree) => tree.reaches(folder) && tree.bases.some((base) => isWithin(base, folder)),
    );
  }

  /** With the folders above it in its project, since any of them may be replaced. */
  #watch(folder: string): void {
    if (this.#closed || this.#folders.has(folder)) return;
    this.#folders.set(folder, undefined);
    this.#alias(folder, folder);
    const parent = folderOf(folder);
    if (this.#events.topOf(parent) !== undefined || kindOf(folder) !== "folder")
      this.#watch(parent);
    if (kindOf(folder) !== "folder") return;
    try {
      const stop = this.#events.listen(folder, {
        entry: (name, hasMoved) => this.#hear(folder, name, hasMoved),
        lost: () => this.#renew(folder),
      });
      this.#folders.set(folder, stop);
    } catch (error) {
      // Any other fault concerns one path, which is reported if it cannot be read either.
      const remedy = REMEDIES[codeOf(error)];
      if (remedy) queueMicrotask(() => this.#hints.exhausted(remedy));
    }
  }

  #hear(folder: string, name: string, hasMoved: boolean): void {
    const entry = absolute(folder, name);
    if (hasMoved && this.#followed.has(folder)) this.#hints.touched(folder);
    for (const path of new Set([entry, ...(this.#aliases.get(foldCase(entry)) ?? [])])) {
      this.#hints.touched(path);
      if (hasMoved) this.#moved(path);
    }
  }

  #moved(path: string): void {
    if (this.#folders.has(path)) return this.#renew(path);
    if (this.#followed.has(path)) this.#attach(path);
    if (this.#enter(path)) this.#hints.reshaped();
  }

  /** Watches what a tree has at a path. Tells whether that is a folder. */
  #enter(path: string): boolean {
    const stats = statsOf(path);
    if (stats?.isSymbolicLink()) this.#enterLink(path, []);
    else if (stats?.isDirectory() && this.#reaches(path)) this.#walk(path);
    return this.#folders.has(path);
  }

  /** Starts afresh at a folder. The watches below it may be on folders that are now elsewhere. */
  #renew(top: string): void {
    const folders = [...this.#folders.keys()].filter((folder) => isWithin(top, folder));
    for (const folder of folders) {
      this.#folders.get(folder)?.();
      this.#folders.delete(folder);
    }
    const linked = [...this.#aliases].filter(([target]) => isWithin(foldCase(top), target));
    const links = new Set(linked.flatMap(([, paths]) => [...paths]));
    const followed = [...this.#followed].filter((path) => isWithin(top, path) || links.has(path));
    for (const path of followed) this.#attach(path);
    for (const base of this.#bases()) if (isWithin(top, base)) this.#walk(base);
    if (!this.#bases().includes(top)) this.#enter(top);

    // A folder that takes another's place may have files of the same names, with other contents.
    const files = folders.flatMap((folder) =>
      entriesOf(folder).map(({ name }) => absolute(folder, name)),
    );
    for (const path of [...followed, ...files]) this.#hints.touched(path);
    this.#hints.reshaped();
  }
}

function statsOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
