import type Module from "node:module";
import type { HeldPackage, PackageLoad } from "../../preloading.js";
import { readFileSync } from "../files.js";
import { mentionOf } from "./globals.js";

/** Why a package that was loaded early is not what the program would get by loading it now. */
export type Staleness = Omit<HeldPackage, "folder">;

/** One thing that happened while a package loaded. `order` counts across all packages. */
export type LoadEvent = { order: number } & (
  | { check(group: Group): Staleness | undefined }
  /** A change to shared state, which was taken back. `redo` returns a function that undoes it. */
  | { redo(): () => void }
  /** An effect that cannot be undone, and so is put off until the program reaches the package. */
  | { announce(): void }
);

/**
 * The modules of one package that were loaded early by one import. The program gets all or none.
 */
export class Group {
  readonly folder: string;
  /** The module by which it was entered. */
  entry: PackageLoad;
  readonly files: string[] = [];
  /** Its CommonJS modules, which are kept out of `require.cache` until they are reached. */
  readonly modules: Module[] = [];
  readonly imports: Set<Group> = new Set();
  readonly happenings: LoadEvent[] = [];
  /** The globals that it looked for, and that did not exist. */
  readonly missed: Set<string | symbol> = new Set();
  /**
   * Whether Node cannot load the group a second time, because it contains an ES module or an addon,
   * or an ES module imports it.
   */
  isPinned: boolean = false;
  state: "waiting" | "reached" | "dropped" = "waiting";
  readonly #mentions: Map<string, boolean> = new Map();

  constructor(folder: string, entry: PackageLoad) {
    this.folder = folder;
    this.entry = entry;
  }

  /** Whether its code might use the global of this name. */
  mentions(name: string): boolean {
    if (!this.#mentions.has(name)) this.findMentions([name]);
    return this.#mentions.get(name)!;
  }

  /** Reads every file of the group, so pass names together, and before the program starts. */
  findMentions(names: string[]): void {
    if (names.length === 0) return;
    const sources = this.files.filter((file) => !/\.(?:json|node)$/.test(file)).map(sourceOf);
    for (const name of names) {
      const isIn = mentionOf(name);
      this.#mentions.set(
        name,
        sources.some((source) => source === undefined || isIn(source)),
      );
    }
  }
}

function sourceOf(file: string): string | undefined {
  try {
    return readFileSync(file, "latin1");
  } catch {
    return undefined;
  }
}
