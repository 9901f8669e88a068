// The folders that start-up listed. A file that comes or goes there changes what a fresh start does.
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { kindOf } from "../../project/files.js";
import { folderOf, isWithin, relative } from "../../project/paths.js";
import type { FileAccess } from "../pipes.js";

/** What editors and systems leave in a folder for a while, and what no program means to load. */
const NOISE =
  /(?:^|\/)(?:\.|#|node_modules(?:\/|$)|4913$)|(?:~|\.sw\w|\.tmp|___jb_\w+___|-journal|-wal|-shm)$/;
/** Tools read these by their names, whatever else the folder has. */
const SETTINGS = /^(?:package|tsconfig.*)\.json$/;

interface Listing {
  isDeep: boolean;
  byPackage: boolean;
  paths: string[];
  /** A difference that has been seen once. It counts if it is still there at the next look. */
  doubt?: string | undefined;
}

export interface Usage {
  /** The program's entry. */
  entries: string[];
  /** The files that start-up read, or loaded by their whole paths. */
  used(): string[];
}

export class Listings {
  readonly #listings: Map<string, Listing> = new Map();
  readonly #isIgnored: (path: string) => boolean;

  constructor(isIgnored: (path: string) => boolean) {
    this.#isIgnored = isIgnored;
  }

  clear(): void {
    this.#listings.clear();
  }

  add(folder: string, how: FileAccess): void {
    const known = this.#listings.get(folder);
    const isDeep = how.kind === "walked" || !!known?.isDeep;
    const byPackage = how.byPackage && (known?.byPackage ?? true);
    this.#listings.set(folder, { isDeep, byPackage, paths: this.#list(folder, isDeep) });
  }

  changedEntry(usage: Usage): { path: string; isNew: boolean } | undefined {
    for (const [folder, listing] of this.#listings) {
      const [was, now] = [new Set(listing.paths), new Set(this.#list(folder, listing.isDeep))];
      const path = [...was, ...now]
        .filter((each) => was.has(each) !== now.has(each) && !this.#isIgnored(each))
        .find((each) => !this.#isSweep(folder, usage) || this.#isSought(each, usage));
      if (path !== undefined && path === listing.doubt) {
        this.#listings.delete(folder);
        return { path, isNew: now.has(path) };
      }
      listing.doubt = path;
    }
    return undefined;
  }

  /** Whether a package listed the folder along with all of the program's code, as a watcher does. */
  #isSweep(folder: string, { entries }: Usage): boolean {
    for (let each = folder; this.#listings.get(each)?.byPackage; each = folderOf(each)) {
      if (entries.some((entry) => isWithin(each, entry))) return true;
      if (folderOf(each) === each) break;
    }
    return false;
  }

  /** Whether start-up used a file like this one: `*.ts` in its folder, or `*.entity.ts` anywhere. */
  #isSought(path: string, usage: Usage): boolean {
    if (kindOf(path) === "folder")
      return this.#list(path, true).some(
        (each) => kindOf(each) === "file" && this.#isSought(each, usage),
      );
    const suffix = suffixOf(path);
    const isCompound = suffix.lastIndexOf(".") > 0;
    return usage
      .used()
      .filter((each) => suffixOf(each) === suffix && !SETTINGS.test(basename(each)))
      .some((each) => isCompound || folderOf(each) === folderOf(path));
  }

  #list(folder: string, isDeep: boolean): string[] {
    const counts = (path: string): boolean =>
      !NOISE.test(relative(folder, path)) && !this.#isIgnored(path);
    return walk(folder, (each) => isDeep && counts(each)).filter(counts);
  }
}

const suffixOf = (path: string): string => basename(path).replace(/^\.?[^.]*/, "");

export function walk(folder: string, enters: (folder: string) => boolean): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = `${folder}/${entry.name}`;
      return entry.isDirectory() && enters(path) ? [path, ...walk(path, enters)] : path;
    });
  } catch {
    return [];
  }
}
