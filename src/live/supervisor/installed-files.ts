// Tells whether installed packages have changed. A package manager keeps a file's `mtime`, but
// nothing can set its `ctime`.
import { existsSync, lstatSync, statSync } from "node:fs";
import { isInPackage } from "../../project/host.js";
import { absolute, ancestors, folderOf } from "../../project/paths.js";

/** Some files, with all that decides what a specifier means in their packages. */
export class InstalledFiles {
  readonly #files: Set<string> = new Set();
  /** A new file or link in any of these can change what a specifier means. */
  readonly #folders: Set<string> = new Set();

  /** It takes longer than a check does, so make one ahead of need where that is possible. */
  constructor(files: Iterable<string>) {
    for (const given of files) {
      const path = absolute(given);
      this.#files.add(path);
      for (const folder of ancestors(folderOf(path))) {
        if (this.#folders.has(folder) || !isInPackage(`${folder}/`)) break;
        this.#folders.add(folder);
        if (existsSync(`${folder}/package.json`)) this.#files.add(`${folder}/package.json`);
      }
    }
  }

  areUnchangedSince(time: number): boolean {
    const isOld = (path: string, stat: typeof statSync): boolean => {
      try {
        const stats = stat(path, { throwIfNoEntry: false });
        // It may have been missing all along. If not, its folder has changed.
        if (!stats) return folderOf(path) === path || isOld(folderOf(path), statSync);
        return stats.ctimeMs < time;
      } catch {
        return false;
      }
    };
    for (const folder of this.#folders) if (!isOld(folder, lstatSync)) return false;
    for (const file of this.#files) if (!isOld(file, statSync)) return false;
    return true;
  }
}
