// chokidar watches the folders, and finds those that come, go or are replaced. It is told to ignore
// plain files: its `raw` event names them milliseconds before its `change` would.
import { lstatSync, type Stats } from "node:fs";
import { basename, isAbsolute } from "node:path";
import { FSWatcher } from "chokidar";
import { absolute, folderOf, isWithin, slashes } from "../project/paths.js";
import { foldCase } from "../project/spelling.js";

export interface FolderListener {
  /** Whether to watch what is at a path. `stats` does not follow links. */
  wants(path: string, stats: Stats): boolean;
  /** `hasMoved`: the entry may have come, gone or been replaced. */
  entry(path: string, hasMoved: boolean): void;
  /** Something may have gone unheard: a watch has only just begun, or events were dropped. */
  missed(): void;
  /** A root has been moved or deleted. chokidar would go on watching the folders that were in it. */
  lost(): void;
  failed(error: unknown): void;
}

/** Says what happens in some root folders, and in the wanted folders below them. */
export class FolderEvents {
  readonly #listener: FolderListener;
  readonly #chokidar: FSWatcher;
  readonly #roots = new Set<string>();
  /** What chokidar has found and not ignored, with its case folded. A link counts as its target. */
  readonly #known = new Map<string, "folder" | "file">();
  /** The last path that was found to be a plain file, until anything is renamed. */
  #plainFile: string | undefined;
  #isReady = false;

  /** With `isRecursive`, each root takes one of the system's watches for all that is below it. */
  constructor(listener: FolderListener, isRecursive: boolean) {
    this.#listener = listener;
    this.#chokidar = new FSWatcher({
      backend: isRecursive ? "native-recursive" : "native",
      atomic: false,
      ignored: (path, stats) => !this.#wants(slashes(path), stats),
    })
      .on("raw", (kind, name, details) => this.#hear(kind, name, details))
      .on("all", (event, path) => this.#note(event, slashes(path)))
      .on("error", (error) => listener.failed(error))
      .on("ready", () => {
        this.#isReady = true;
        listener.missed();
      });
  }

  covers(path: string): boolean {
    return [...this.#roots].some((root) => isWithin(foldCase(root), foldCase(path)));
  }

  addRoot(folder: string): void {
    this.#roots.add(folder);
    this.#chokidar.add(folder);
  }

  /** For a folder that was not wanted when chokidar listed its parent. */
  reconsider(folder: string): void {
    if (this.#has(folder) || !this.#has(folderOf(folder))) return;
    if (statsOf(folder)?.isDirectory()) this.#chokidar.add(folder);
  }

  close(): Promise<void> {
    return this.#chokidar.close();
  }

  #has(path: string): boolean {
    return this.#known.has(foldCase(path));
  }

  /** chokidar lists a whole folder again when a path that it wanted is gone, as a save's temporary is. */
  #wants(path: string, given: Stats | undefined): boolean {
    if (this.#has(path) || this.#roots.has(path)) return true;
    // chokidar asks at every write, while the save is waiting.
    if (!given && path === this.#plainFile) return false;
    const stats = given ?? statsOf(path);
    if (!stats) return false;
    // CHOKIDAR_USEPOLLING turns polling on, and then there are no raw events for ignored files.
    if (!stats.isFile() || this.#chokidar.options.usePolling)
      return this.#listener.wants(path, stats);
    this.#plainFile = path;
    return false;
  }

  #hear(kind: string, name: string | null, details: unknown): void {
    if (kind !== "change" || !name) this.#plainFile = undefined;
    const { watchedPath } = details as { watchedPath?: string };
    if (watchedPath === undefined) return;
    const folder = slashes(watchedPath);
    // A link to a file. Its `change` event is dropped if it comes soon after another.
    if (this.#known.get(foldCase(folder)) === "file") return this.#listener.entry(folder, false);
    if (!name) return this.#listener.missed();
    const path = absolute(folder, name);
    const hasMoved = kind === "rename";
    // Of the watched folder itself, Windows gives the whole path and the others give the name.
    const isItself = isAbsolute(name) || (hasMoved && name === basename(folder) && !statsOf(path));
    if (!isItself) this.#listener.entry(path, hasMoved);
    else if (this.#roots.has(folder)) this.#listener.lost();
  }

  #note(event: string, path: string): void {
    if (event.startsWith("unlink")) this.#known.delete(foldCase(path));
    else this.#known.set(foldCase(path), event === "addDir" ? "folder" : "file");
    if (!this.#isReady) return;
    if (event.endsWith("Dir")) this.#listener.missed();
    else this.#listener.entry(path, event !== "change");
  }
}

function statsOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
