// Windows and macOS can watch a whole tree at once, and should: Windows refuses to rename a folder
// while one below it is watched, and macOS restarts its event stream for each new watch. On Linux,
// Node imitates that by watching every file, node_modules and all, so there each folder gets a watch.
import fs from "node:fs";
import { homedir } from "node:os";
import { basename, isAbsolute } from "node:path";
import { isFile } from "../project/files.js";
import { absolute, ancestors, folderOf, isWithin, realPath } from "../project/paths.js";
import { foldCase } from "../project/spelling.js";

export interface FolderListener {
  /** `hasMoved`: the entry may have come, gone or been replaced. */
  entry(name: string, hasMoved: boolean): void;
  /** The watch can no longer be trusted: events were dropped, or the folder itself went. */
  lost(): void;
}

/** Says what happens directly inside folders, with as few of the system's watches as it can. */
export class FolderEvents {
  readonly #isRecursive: boolean;
  /** Both by real path, with its case folded. */
  readonly #listeners = new Map<string, Set<FolderListener>>();
  readonly #watches = new Map<string, { watcher: fs.FSWatcher; isDeep: boolean }>();
  readonly #tops = new Map<string, string | undefined>();

  constructor(isRecursive: boolean = ["win32", "darwin"].includes(process.platform)) {
    this.#isRecursive = isRecursive;
  }

  /** The outermost project around a folder. A home or a drive is none, whatever lies in it. */
  topOf(folder: string): string | undefined {
    if (isVast(folder)) return undefined;
    if (!this.#tops.has(folder)) {
      const has = (name: string): boolean => isFile(`${folder}/${name}`);
      const isTop = (): boolean =>
        has("package.json") || has("tsconfig.json") || folder === absolute(".");
      this.#tops.set(folder, this.topOf(folderOf(folder)) ?? (isTop() ? folder : undefined));
    }
    return this.#tops.get(folder);
  }

  /**
   * Returns the function that stops listening.
   *
   * @throws the system's error, if the folder cannot be watched.
   */
  listen(folder: string, listener: FolderListener): () => void {
    const real = realPath(folder);
    const key = foldCase(real);
    if (!this.#isWatched(key)) {
      const top = this.#isRecursive ? this.topOf(real) : undefined;
      this.#open(top ?? real, top !== undefined);
    }
    const listeners = this.#listeners.get(key) ?? new Set();
    this.#listeners.set(key, listeners.add(listener));
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#listeners.delete(key);
      if (!this.#watches.get(key)?.isDeep) this.#shut(key);
    };
  }

  close(): void {
    for (const key of this.#watches.keys()) this.#shut(key);
    this.#listeners.clear();
  }

  #isWatched(key: string): boolean {
    if (this.#watches.has(key)) return true;
    return this.#isRecursive && [...ancestors(key)].some((up) => this.#watches.get(up)?.isDeep);
  }

  #open(root: string, isDeep: boolean): void {
    const key = foldCase(root);
    const lose = (): void => {
      this.#shut(key);
      const below = [...this.#listeners].filter(([folder]) =>
        isDeep ? isWithin(key, folder) : folder === key,
      );
      // Outermost first: a listener that starts afresh stops those below it.
      for (const [, listeners] of below.toSorted(([a], [b]) => a.length - b.length)) {
        tell(listeners, (listener) => listener.lost());
      }
    };
    const watcher = fs.watch(root, { recursive: isDeep }, (kind, name) => {
      // Of the watched folder itself, Windows gives the whole path and the others give the name.
      if (!name || isAbsolute(name)) return lose();
      const path = absolute(root, name);
      const hasMoved = kind === "rename";
      if (hasMoved && name === basename(root) && !fs.existsSync(path)) return lose();
      const listeners = this.#listeners.get(foldCase(folderOf(path)));
      if (listeners) tell(listeners, (listener) => listener.entry(basename(path), hasMoved));
    });
    if (isDeep)
      for (const inner of this.#watches.keys()) if (isWithin(key, inner)) this.#shut(inner);
    this.#watches.set(key, { watcher: watcher.on("error", lose), isDeep });
  }

  #shut(key: string): void {
    this.#watches.get(key)?.watcher.close();
    this.#watches.delete(key);
  }
}

/** Listeners come and go as they are told. */
function tell(listeners: Set<FolderListener>, news: (listener: FolderListener) => void): void {
  for (const listener of Array.from(listeners)) if (listeners.has(listener)) news(listener);
}

function isVast(folder: string): boolean {
  try {
    return folderOf(folder) === folder || isWithin(folder, absolute(homedir()));
  } catch {
    return false; // A container's user may have no home.
  }
}
