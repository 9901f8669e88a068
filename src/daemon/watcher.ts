// A debounce would make every save wait for the rare save that comes in pieces. Instead, a file is
// read at once, and only the states that such a save passes through wait: missing, empty, cut short.
import { setImmediate as turn, setTimeout as sleep } from "node:timers/promises";
import { isFile, readContents, type Contents, type Files } from "../project/files.js";
import { ConfigError } from "../project/problems.js";
import { sameContents, statStampOf } from "./freshness.js";
import { type Hints, Notifier, type Tree } from "./notifier.js";
import { RoundRobin } from "./round-robin.js";

/** How long a file must stay missing. Saving by rename leaves a gap of a few milliseconds. */
const MISSING_MS = 100;
/** How long a file must stay empty. `generate > file` truncates, then starts a program. */
const EMPTY_MS = 1000;
/** A large write becomes visible a page at a time, so a file that ends on one may not be whole. */
const PAGE_BYTES = 4096;
/** The pause between looks at every file, when there are no notifications. */
const POLL_MS = 200;
/** Notifications can be lost without a word, so a slice of the files is looked at this often. */
const AUDIT_MS = 1000;
/** About a millisecond of `stat` calls, which is all that an audit can add to a save. */
const AUDIT_FILES = 250;

export interface FileChange {
  file: string;
  kind: "add" | "change" | "remove";
}

export interface WatcherOptions {
  poll?: boolean | undefined;
  /** Notifications are set up once this settles. What is saved before that is found then. */
  listensAfter?: Promise<unknown>;
  /** Whether a missing file gets notifications too. Trees that cover it make that needless. */
  followsMissing?: boolean;
  /** Whether an edit waits while another file is missing, to be reported with that one's fate. */
  waitsForMoves?: boolean;
  /** By the time of the call, the watcher's own `read` gives the new contents. */
  onChange(changes: FileChange[]): void;
  /** A file was looked at again and is as it was. It may have been saved, or only audited. */
  onSame?(file: string): void;
  onWarning(message: string): void;
}

interface Entry {
  contents: Contents | undefined;
  /** The file's `stat` when it was last read, unless that cannot be relied on. */
  stamp: string | undefined;
  /** Whether a notification has named it since it was last read. */
  isNotified?: boolean;
  /** A state that is not believed until it has lasted. */
  wait?: { state: Doubt; timer: NodeJS.Timeout; over: boolean } | undefined;
}

type Doubt = "missing" | "empty" | "partial" | "moving";

/**
 * A settled view of the disk. It follows every file that it was asked about, found or not, and
 * every match of the trees that it covers, and reports when one of its answers changes. A save of
 * the same bytes is no change. Paths are absolute.
 */
export class Watcher implements Files {
  readonly #options: WatcherOptions;
  readonly #entries = new Map<string, Entry>();
  readonly #audit = new RoundRobin(() => this.#entries.entries());
  readonly #touched = new Set<string>();
  /** The files that are missing but not yet reported as removed. */
  readonly #leaving = new Set<string>();
  /** The files whose changes wait for those, to be reported with them. */
  readonly #moving = new Set<string>();
  #trees: Tree[] = [];
  #listed = new Set<string>();
  #mustList = false;
  #notifier: Notifier | undefined;
  #flush: NodeJS.Immediate | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastWarning = "";
  #closed = false;

  constructor(options: WatcherOptions) {
    this.#options = options;
    if (!options.poll) {
      const hints: Hints = {
        touched: (path) => this.#touch(path, true),
        reshaped: () => {
          this.#touchStale(this.#entries);
          this.#listSoon();
        },
        exhausted: (remedy) => this.#fallBack(remedy),
      };
      this.#notifier = new Notifier(hints, { after: options.listensAfter });
    }
    this.#sweepLater();
  }

  exists(file: string): boolean {
    return this.read(file) !== undefined;
  }

  /** The result is the same object until the file changes. */
  read(file: string): Contents | undefined {
    return (this.#entries.get(file) ?? this.#load(file)).contents;
  }

  /**
   * Follows the matches of these trees, in place of the last ones.
   *
   * @throws {ConfigError} if a folder cannot be read.
   */
  async cover(trees: Tree[]): Promise<void> {
    await this.#notifier?.cover(trees);
    const found = trees.flatMap((tree) => tree.list());
    const before = this.#listed;
    this.#trees = trees;
    this.#listed = new Set(found);
    for (const file of found) {
      if (this.#entries.has(file)) this.#touch(file);
      else this.#load(file);
    }
    for (const file of before) {
      if (this.#isCovered(file)) this.#listed.add(file);
      else this.#notifier?.follow(file);
    }
  }

  /** The settled matches of a covered tree. */
  list(tree: Tree): string[] {
    return [...this.#listed].filter((file) => tree.matches(file) && this.exists(file));
  }

  /** Looks at every file now, and resolves once all that has changed has been reported. */
  async catchUp(): Promise<void> {
    this.#touchStale(this.#entries);
    this.#listSoon();
    const isInDoubt = (): boolean => [...this.#entries.values()].some(({ wait }) => wait);
    await turn();
    while (!this.#closed && (this.#flush || isInDoubt())) await sleep(MISSING_MS / 10);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    clearImmediate(this.#flush);
    for (const entry of this.#entries.values()) clearTimeout(entry.wait?.timer);
    await this.#notifier?.close();
  }

  #load(file: string): Entry {
    const entry = { stamp: statStampOf(file), contents: readContents(file) };
    this.#entries.set(file, entry);
    const isWanted = entry.contents || this.#options.followsMissing;
    if (isWanted && !this.#isCovered(file)) this.#notifier?.follow(file);
    return entry;
  }

  #isCovered(file: string): boolean {
    return this.#trees.some((tree) => tree.matches(file));
  }

  #touch(path: string, isNotified: boolean = false): void {
    if (!this.#listed.has(path) && this.#isCovered(path)) this.#listSoon();
    const entry = this.#entries.get(path);
    if (!entry) return;
    entry.isNotified ||= isNotified;
    this.#touched.add(path);
    this.#flushSoon();
  }

  #touchStale(entries: Iterable<[string, Entry]>): void {
    for (const [file, { stamp }] of entries) {
      if (stamp === undefined || stamp !== statStampOf(file)) this.#touch(file);
    }
  }

  #listSoon(): void {
    this.#mustList = true;
    this.#flushSoon();
  }

  #flushSoon(): void {
    if (this.#closed) return;
    this.#flush ??= setImmediate(() => {
      const changes = this.#mustList ? this.#relist() : [];
      changes.push(...this.#checkTouched());
      if (this.#leaving.size === 0 && this.#moving.size > 0) {
        for (const file of this.#moving) this.#touched.add(file);
        changes.push(...this.#checkTouched());
      }
      this.#mustList = false;
      this.#flush = undefined;
      if (changes.length > 0) this.#options.onChange(changes);
    });
  }

  /** Known files come first, so that a move is seen to leave before it is seen to arrive. */
  #checkTouched(): FileChange[] {
    const touched = [...this.#touched].map((file): [string, Entry] => [
      file,
      this.#entries.get(file)!,
    ]);
    this.#touched.clear();
    touched.sort(([, a], [, b]) => Number(!a.contents) - Number(!b.contents));
    return touched.flatMap(([file, entry]) => {
      const kind = this.#check(file, entry);
      return kind ? [{ file, kind }] : [];
    });
  }

  /** Leaves files that came or went to `#check`. Returns the changes that are to the list alone. */
  #relist(): FileChange[] {
    const found = this.#find();
    const lost = [...this.#listed].filter((file) => !found.has(file));
    for (const file of lost) this.#touched.add(file);
    // A folder with several links to it is listed under one name, and that name can change. The
    // second look rules out a file that was only away for a moment.
    const unlisted = lost.filter(isFile);
    const again = unlisted.length > 0 ? this.#find() : found;
    const changes: FileChange[] = [];
    for (const file of unlisted.filter((each) => !again.has(each))) {
      this.#listed.delete(file);
      changes.push({ file, kind: "remove" });
    }
    for (const file of found) {
      if (this.#listed.has(file)) continue;
      this.#listed.add(file);
      this.#touched.add(file);
      const entry = this.#entries.get(file);
      if (!entry) this.#entries.set(file, { contents: undefined, stamp: undefined });
      else if (entry.contents) changes.push({ file, kind: "add" });
    }
    return changes;
  }

  #find(): Set<string> {
    try {
      return new Set(this.#trees.flatMap((tree) => tree.list()));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      this.#warn(error.message);
      return new Set(this.#listed);
    }
  }

  #check(file: string, entry: Entry): FileChange["kind"] | undefined {
    const before = entry.contents;
    // A file that has only just been written is too young to have a stamp.
    entry.stamp = entry.isNotified ? undefined : statStampOf(file);
    entry.isNotified = false;
    const now = readContents(file, before);
    const changed = !sameContents(before, now);
    const doubt = changed ? this.#doubt(file, entry, now) : undefined;
    if (doubt && !(entry.wait?.state === doubt && entry.wait.over)) {
      if (entry.wait?.state !== doubt) this.#setWait(file, entry, doubt);
      return undefined;
    }
    this.#setWait(file, entry, undefined);
    if (!now) this.#listed.delete(file);
    if (!changed) return void (now && this.#options.onSame?.(file));
    entry.contents = now;
    if (!before && !this.#isCovered(file)) this.#notifier?.follow(file);
    return !now ? "remove" : before ? "change" : "add";
  }

  #doubt(file: string, entry: Entry, now: Contents | undefined): Doubt | undefined {
    if (!now) return "missing";
    if (now.text === "") return "empty";
    const hasShrunk =
      now.text !== undefined && now.text.length < (entry.contents?.text?.length ?? 0);
    if (hasShrunk && (now.bytes?.length ?? Buffer.byteLength(now.text)) % PAGE_BYTES === 0)
      return "partial";
    // It may be the other half of a move, or an import that follows one.
    const mayBelong = !entry.contents || this.#options.waitsForMoves;
    if (mayBelong && this.#leaving.size > Number(this.#leaving.has(file))) return "moving";
    return undefined;
  }

  #setWait(file: string, entry: Entry, state: Doubt | undefined): void {
    clearTimeout(entry.wait?.timer);
    entry.wait = undefined;
    if (state === "missing") this.#leaving.add(file);
    else this.#leaving.delete(file);
    if (state === "moving") this.#moving.add(file);
    else this.#moving.delete(file);
    if (!state) return;
    const end = (): void => {
      wait.over = true;
      this.#touch(file);
    };
    const timer = setTimeout(end, state === "empty" ? EMPTY_MS : MISSING_MS);
    const wait = (entry.wait = { state, timer, over: false as boolean });
  }

  #sweepLater(): void {
    const sweep = (): void => {
      const { slice, wrapped } = this.#audit.take(this.#notifier ? AUDIT_FILES : Infinity);
      this.#touchStale(slice);
      if (wrapped) this.#listSoon();
      this.#sweepLater();
    };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(sweep, this.#notifier ? AUDIT_MS : POLL_MS);
  }

  #fallBack(remedy: string): void {
    if (!this.#notifier || this.#closed) return;
    void this.#notifier.close();
    this.#notifier = undefined;
    this.#sweepLater();
    this.#warn(
      "The system's limit on watched files is reached, so srcd polls instead. " +
        `Raise the limit with \`${remedy}\`, or pass --poll.`,
    );
  }

  #warn(message: string): void {
    if (message !== this.#lastWarning) this.#options.onWarning(message);
    this.#lastWarning = message;
  }
}
