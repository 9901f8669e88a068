// Most of what a package requires is a file of its own. Node takes several times as long to find one.
import fs from "node:fs";
import { dirname, join } from "node:path";

/** A path from the importer, whose last part is a name. */
const RELATIVE = /^\.\.?\/(?:[\w.@-]+\/)*[\w@-][\w.@-]*$/;

const { lstatSync } = fs;
const { native: realpathSync } = fs.realpathSync;
/** By folder, whether its path is free of links. */
const realFolders = new Map<string, boolean>();

/** The file that `require` means, if that is the path itself or the path with `.js`, and no link. */
export function resolveRelative(specifier: string, importer: string): string | undefined {
  if (!RELATIVE.test(specifier)) return undefined;
  const path = join(dirname(importer), specifier);
  try {
    const exact = lstatSync(path, { throwIfNoEntry: false });
    if (exact?.isSymbolicLink() || !isReal(dirname(path))) return undefined;
    if (exact && !exact.isDirectory()) return path;
    return lstatSync(`${path}.js`, { throwIfNoEntry: false })?.isFile() ? `${path}.js` : undefined;
  } catch {
    return undefined; // Node will report it.
  }
}

function isReal(folder: string): boolean {
  if (!realFolders.has(folder)) realFolders.set(folder, realpathSync(folder) === folder);
  return realFolders.get(folder)!;
}
