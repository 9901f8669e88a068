import type { Stats } from "node:fs";
// Not the globals, which a test or an embedding tool may have replaced.
import { clearTimeout, setTimeout } from "node:timers";
import { codeOf, kindOf } from "../project/files.js";
import { folderOf, isWithin, realPath } from "../project/paths.js";
import { foldCase } from "../project/spelling.js";
import type { FolderEvents, FolderListener } from "./folder-events.js";
import { OutermostProjects } from "./outermost.js";

/** With no new path to follow for this long, whoever is starting up no longer waits for srcd. */
const QUIET_MS = 50;
/** chokidar reports the folders of a new tree one by one, and one look at them all will do. */
const GATHER_MS = 5;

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
  /** A folder came or went, or has only now got its watch. Any file may have changed unheard. */
  reshaped(): void;
  /** The system will watch no more. `remedy` is a command that raises its limit. */
  exhausted(remedy: string): void;
}

export interface NotifierOptions {
  /** When to load and set up chokidar. By default, at the first pause in new paths to follow. */
  after?: Promise<unknown> | undefined;
  /**
   * Whether a project takes one watch, and not one for each folder. Windows refuses to rename a
   * folder while one below it is watched, and macOS restarts its event stream for each new watch.
   */
  isRecursive?: boolean;
}

/**
 * The system's file notifications, as hints about where to look. What a hint claims is never
 * trusted: the order and kind of events differ between systems, editors and levels of load.
 *
 * It starts late, to hold up nobody's start, and says `reshaped` once it is listening.
 */
export class Notifier {
  readonly #hints: Hints;
  readonly #isRecursive: boolean;
  readonly #projects = new OutermostProjects();
  readonly #followed = new Set<string>();
  /** The folders that lead to a followed path or a tree's base, with their case folded. */
  readonly #needed = new Set<string>();
  /** The other paths that an event concerns: links to its path, and spellings in another case. */
  readonly #aliases = new Map<string, Set<string>>();
  #trees: Tree[] = [];
  #Events: typeof FolderEvents | undefined;
  /** A folder outside any project never gets a recursive watch, so chokidar may run twice. */
  #events: { flat: FolderEvents; recursive: FolderEvents } | undefined;
  #starting: NodeJS.Timeout | undefined;
  #gathering: NodeJS.Timeout | undefined;
  #sample: Promise<void> | undefined;
  #closed = false;

  constructor(hints: Hints, { after, isRecursive }: NotifierOptions = {}) {
    this.#hints = hints;
    this.#isRecursive = isRecursive ?? ["win32", "darwin"].includes(process.platform);
    const start = (): void => void this.#start();
    if (after) after.then(start, start);
    else this.#starting = setTimeout(start, QUIET_MS);
  }

  /** The path need not exist. A folder is touched, as is the entry, when one comes or goes. */
  follow(path: string): void {
    if (this.#closed || this.#followed.has(path)) return;
    this.#followed.add(path);
    this.#starting?.refresh();
    if (this.#events) this.#attach(path);
  }

  /** Replaces the trees. */
  async cover(trees: Tree[]): Promise<void> {
    this.#trees = trees;
    if (this.#events) this.#listen();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#starting);
    clearTimeout(this.#gathering);
    await Promise.all([this.#stop(), this.#sample]);
  }

  async #start(): Promise<void> {
    this.#starting = undefined;
    if (this.#closed) return;
    this.#Events = (await import("./folder-events.js")).FolderEvents;
    this.#listen();
    // Where a project takes one watch, a second could cost events. A failure only slows one save.
    if (this.#isRecursive || this.#closed) return;
    this.#sample = import("./sample-notification.js")
      .then(({ hearSampleNotification }) => hearSampleNotification())
      .catch(() => {});
  }

  async #stop(): Promise<void> {
    const all = Object.values(this.#events ?? {});
    this.#events = undefined;
    await Promise.all(all.map((events) => events.close()));
  }

  /** Starts afresh: chokidar does not look again at folders that it has ignored. */
  #listen(): void {
    if (this.#closed || !this.#Events) return;
    void this.#stop();
    const listener: FolderListener = {
      wants: (path, stats) => this.#wants(path, stats),
      entry: (path, hasMoved) => this.#hear(path, hasMoved),
      missed: () => this.#reshapeSoon(),
      lost: () => this.#listen(),
      failed: (error) => {
        // Any other fault concerns one path, which is reported if it cannot be read either.
        const remedy = REMEDIES[codeOf(error)];
        if (remedy) this.#hints.exhausted(remedy);
      },
    };
    const recursive = new this.#Events(listener, true);
    const wants = (path: string, stats: Stats): boolean =>
      this.#wants(path, stats) && !recursive.covers(path);
    this.#events = { recursive, flat: new this.#Events({ ...listener, wants }, false) };
    this.#needed.clear();
    for (const path of this.#followed) this.#attach(path);
    for (const base of this.#trees.flatMap((tree) => tree.bases)) this.#need(base);
  }

  /**
   * Given the path itself, chokidar would miss the replacing of a folder above it, and on Windows
   * would keep those folders from being renamed. So it gets the project, and the folders to enter.
   */
  #attach(path: string): void {
    const isFolder = kindOf(path) === "folder";
    for (const each of new Set([path, realPath(path)])) {
      const key = foldCase(each);
      if (key !== path) this.#aliases.set(key, (this.#aliases.get(key) ?? new Set()).add(path));
      this.#need(folderOf(each));
      if (isFolder) this.#need(each);
    }
  }

  /** With the folders above it in its project, since any of them may be replaced. */
  #need(folder: string): void {
    if (!this.#events || this.#needed.has(foldCase(folder))) return;
    this.#needed.add(foldCase(folder));
    const { flat, recursive } = this.#events;
    const parent = folderOf(folder);
    if (this.#projects.around(parent) !== undefined || kindOf(folder) !== "folder") {
      this.#need(parent);
      flat.reconsider(folder);
    } else {
      const isProject = this.#projects.around(folder) !== undefined;
      (this.#isRecursive && isProject ? recursive : flat).addRoot(folder);
    }
  }

  #wants(path: string, stats: Stats): boolean {
    const isLink = stats.isSymbolicLink();
    if (isLink ? kindOf(path) !== "folder" : !stats.isDirectory()) {
      return (
        this.#trees.some((tree) => tree.matches(path)) || (!isLink && this.#followed.has(path))
      );
    }
    // What a link on the way to a followed path leads to is watched under its real name.
    if (!isLink && this.#needed.has(foldCase(path))) return true;
    return this.#trees.some((tree) =>
      tree.bases.some(
        (base) => isWithin(path, base) || (isWithin(base, path) && tree.reaches(path)),
      ),
    );
  }

  #hear(entry: string, hasMoved: boolean): void {
    if (hasMoved) for (const folder of this.#namesOf(folderOf(entry))) this.#touchFollowed(folder);
    for (const path of this.#namesOf(entry)) {
      this.#hints.touched(path);
      if (hasMoved && this.#followed.has(path)) this.#attach(path);
    }
    if (hasMoved && this.#needed.has(foldCase(entry))) this.#moved(entry);
  }

  #namesOf(path: string): Set<string> {
    return new Set([path, ...(this.#aliases.get(foldCase(path)) ?? [])]);
  }

  #touchFollowed(path: string): void {
    if (this.#followed.has(path)) this.#hints.touched(path);
  }

  /** A folder or a link that takes another's place may lead to other files of the same names. */
  #moved(folder: string): void {
    const key = foldCase(folder);
    for (const path of this.#followed) {
      if (!isWithin(key, foldCase(path))) continue;
      this.#attach(path);
      this.#hints.touched(path);
    }
    this.#reshapeSoon();
  }

  #reshapeSoon(): void {
    if (this.#closed) return;
    this.#gathering ??= setTimeout(() => {
      this.#gathering = undefined;
      this.#hints.reshaped();
    }, GATHER_MS);
  }
}
