import { lstatSync, statSync } from "node:fs";
import { isInPackage } from "../../project/host.js";
import { absolute, ancestors, folderOf } from "../../project/paths.js";

/**
 * Whether files are as they were at some time, with all that decides what a specifier in a package
 * means. A package manager keeps a file's `mtime`, but nothing can set its `ctime`.
 */
export function areUnchangedSince(time: number, files: Iterable<string>): boolean {
  const isOld = (path: string, stat: typeof statSync): boolean => {
    try {
      return stat(path)!.ctimeMs < time;
    } catch {
      // It may have been missing all along. If not, its folder has changed.
      return folderOf(path) === path || isOld(folderOf(path), statSync);
    }
  };
  const checked = new Set<string>();
  for (const given of files) {
    const path = absolute(given);
    if (!isOld(path, statSync)) return false;
    // A new file or link in any of these can change what a specifier means.
    for (const folder of ancestors(folderOf(path))) {
      if (checked.has(folder) || !isInPackage(`${folder}/`)) break;
      checked.add(folder);
      const manifest = statSync(`${folder}/package.json`, { throwIfNoEntry: false });
      if (!isOld(folder, lstatSync) || (manifest && manifest.ctimeMs >= time)) return false;
    }
  }
  return true;
}
