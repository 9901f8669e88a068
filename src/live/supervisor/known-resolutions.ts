// Keeps what specifiers meant inside and into packages, from one run and one session to the next.
import { fileURLToPath } from "node:url";
import { keyOf, type Store } from "../../cache/store.js";
import { folderOf, slashes } from "../../project/paths.js";
import type { NodeFlags, Resolutions } from "../preloading.js";
import type { IdleJobs } from "./idle-jobs.js";
import { InstalledFiles } from "./installed-files.js";
import { canWait } from "./silent-flags.js";

interface Head {
  /** They hold while `files` and their folders are as they were at this time. */
  since: number;
  /** One file in each folder that a resolution starts from or ends in. */
  files: string[];
}

interface Batch {
  resolutions: Resolutions;
  /** When the run that found them was started. */
  since: number;
}

const NONE = Buffer.from("{}");

/** Those that hold under one set of flags. */
class Table {
  readonly #store: Store | undefined;
  readonly #key: string;
  #head: Head;
  /** As JSON, which is how agents get it. */
  #text: Buffer;

  constructor(store: Store | undefined, setting: string) {
    this.#store = store;
    this.#key = keyOf("resolutions 2", process.version, setting);
    const stored = store?.readWithTexts<Head>(this.#key);
    this.#head = stored?.value ?? { since: Infinity, files: [] };
    this.#text = stored?.texts[0] ?? NONE;
  }

  get text(): Buffer {
    return this.#text;
  }

  get files(): string[] {
    return this.#head.files;
  }

  /** Forgets them all if a package has changed. */
  review(): void {
    if (new InstalledFiles(this.#head.files).areUnchangedSince(this.#head.since)) return;
    this.#head = { since: Infinity, files: [] };
    this.#text = NONE;
  }

  add(batches: Batch[]): void {
    this.review();
    const all = JSON.parse(this.#text.toString()) as Resolutions;
    const files = new Map(this.#head.files.map((file) => [folderOf(file), file]));
    const note = (text: string): void => {
      const place = text.replace(/^[\w-]* /, "");
      const file = slashes(place.startsWith("file:") ? fileURLToPath(place) : place);
      files.set(folderOf(file), file);
    };
    // What was known has just been seen to hold.
    let earliest = Date.now();
    for (const { resolutions, since } of batches) {
      earliest = Math.min(earliest, since);
      for (const [key, answers] of Object.entries(resolutions)) {
        Object.assign((all[key] ??= {}), answers);
        for (const each of [`${key}package.json`, ...Object.values(answers)]) note(each);
      }
    }
    this.#head = { since: earliest, files: [...files.values()] };
    this.#text = Buffer.from(JSON.stringify(all));
    this.#store?.writeWithTexts(this.#key, this.#head, [this.#text]);
  }
}

interface Entry {
  table: Table;
  isReviewed: boolean;
  /** Those that are yet to be added. */
  batches: Batch[];
}

export class KnownResolutions {
  readonly #store: Store | undefined;
  readonly #root: string;
  readonly #idle: IdleJobs;
  readonly #tables: Map<string, Entry> = new Map();

  constructor(store: Store | undefined, root: string, idle: IdleJobs) {
    this.#store = store;
    this.#root = root;
    this.#idle = idle;
  }

  /** One file in each folder that they depend on. */
  get files(): string[] {
    return [...this.#tables.values()].flatMap(({ table }) => table.files);
  }

  /** Call it when srcd starts a process. Packages may have been installed since the last. */
  doubt(): void {
    for (const entry of this.#tables.values()) entry.isReviewed = false;
  }

  /** As JSON. Nothing where a flag may have brought another tool's resolver. */
  textFor(flags: NodeFlags): Buffer | undefined {
    if (!canWait(flags.execArgv, flags.NODE_OPTIONS)) return undefined;
    const entry = this.#entryFor(flags);
    if (!entry.isReviewed) entry.table.review();
    entry.isReviewed = true;
    return entry.table.text;
  }

  add(flags: NodeFlags, resolutions: Resolutions, since: number): void {
    const { table, batches } = this.#entryFor(flags);
    batches.push({ resolutions, since });
    this.#idle.add("resolutions", JSON.stringify(flags), () => table.add(batches.splice(0)));
  }

  #entryFor({ execArgv, NODE_OPTIONS, NODE_PATH }: NodeFlags): Entry {
    const setting = JSON.stringify([this.#root, execArgv, NODE_OPTIONS, NODE_PATH]);
    if (!this.#tables.has(setting))
      this.#tables.set(setting, {
        table: new Table(this.#store, setting),
        isReviewed: false,
        batches: [],
      });
    return this.#tables.get(setting)!;
  }
}
