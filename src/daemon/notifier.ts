import type { Stats } from "node:fs";
import { FSWatcher } from "chokidar";
import { codeOf, kindOf } from "../project/files.js";
import { absolute, isWithin } from "../project/paths.js";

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
  readonly #singles: FSWatcher;
  readonly #trees = new Set<FSWatcher>();
  /** Ends the wait in `cover`: a closed watcher never becomes ready. */
  #abandon = (): void => {};
  #closed = false;

  constructor(hints: Hints) {
    this.#hints = hints;
    // The first event of a single file covers the time between reading it and watching it.
    this.#singles = this.#listen(new FSWatcher({ atomic: false }));
  }

  follow(file: string): void {
    if (!this.#closed) this.#singles.add(file);
  }

  /** Replaces the trees. The old ones are watched until the new ones are. */
  async cover(trees: Tree[]): Promise<void> {
    const bases = [...new Set(trees.flatMap((tree) => tree.bases))];
    const old = [...this.#trees];
    if (bases.length > 0 && !this.#closed) {
      const ignored = ignoreOutside(trees, bases);
      const watcher = new FSWatcher({ atomic: false, ignoreInitial: true, ignored });
      this.#trees.add(this.#listen(watcher));
      await new Promise<void>((resolve) => {
        this.#abandon = resolve;
        watcher.once("ready", resolve).add(bases);
      });
    }
    for (const watcher of old) this.#trees.delete(watcher);
    await Promise.all(old.map((watcher) => watcher.close()));
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#abandon();
    await Promise.all([this.#singles, ...this.#trees].map((watcher) => watcher.close()));
  }

  #listen(watcher: FSWatcher): FSWatcher {
    const hints = this.#hints;
    return watcher
      .on("raw", (_event, name, details) => {
        // A raw event comes milliseconds before chokidar's own, which waits for a `stat`.
        const watched = (details as { watchedPath?: string } | undefined)?.watchedPath;
        if (watched === undefined) return;
        hints.touched(absolute(watched));
        if (name) hints.touched(absolute(watched, name));
      })
      .on("all", (event, path) => {
        if (event === "addDir" || event === "unlinkDir") hints.reshaped();
        else hints.touched(absolute(path));
      })
      .on("error", (error) => {
        // Any other fault concerns one path, which is reported if it cannot be read either.
        const remedy = REMEDIES[codeOf(error)];
        if (remedy) hints.exhausted(remedy);
      });
  }
}

/**
 * It answers even without `stats`. Left in doubt about an editor's temporary file that has already
 * gone, chokidar would read its whole folder again on every save.
 */
function ignoreOutside(trees: Tree[], bases: string[]): (path: string, stats?: Stats) => boolean {
  // A folder that has just been removed must still count as one.
  const folders = new Set(bases);
  return (given, stats) => {
    const path = absolute(given);
    if (folders.has(path) || trees.some((tree) => tree.matches(path))) return false;
    if (stats?.isFile() || kindOf(path) !== "folder") return true;
    const isWanted =
      trees.some((tree) => tree.reaches(path)) || bases.some((base) => isWithin(path, base));
    if (isWanted) folders.add(path);
    return !isWanted;
  };
}
