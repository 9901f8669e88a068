// Where a disk ignores case, one file has many paths. srcd compares paths as strings, so those that
// a user wrote are first spelled as the disk spells them.
import { existsSync, lstatSync, realpathSync } from "node:fs";
import { basename } from "node:path";
import { absolute, folderOf, slashes } from "./paths.js";
import type { Project } from "./project.js";

/** Like tsc, it takes one disk for all. A Mac's may have been formatted either way. */
export const IGNORES_CASE: boolean =
  process.platform === "win32" ||
  (process.platform === "darwin" && existsSync(process.execPath.toUpperCase()));

/** Equal for the spellings of one path, whether or not it exists. It is itself such a spelling. */
export function foldCase(path: string): string {
  return IGNORES_CASE ? slashes(path.toLowerCase()) : path;
}

/** An absolute path in the disk's own spelling, as far as it exists. Links stay links. */
export function spelled(path: string): string {
  const folder = folderOf(path);
  if (!IGNORES_CASE || folder === path) return path;
  let name = basename(path);
  try {
    const real = absolute(realpathSync.native(path));
    if (foldCase(real) === foldCase(path)) return real;
    // A link lies on the way, or one of Windows' short names.
    if (!lstatSync(path).isSymbolicLink()) name = basename(real);
  } catch {
    // It is missing, or is a pattern.
  }
  return absolute(spelled(folder), name);
}

/** The project with the paths of its tsconfig `spelled`. */
export function respelled(project: Project): Project {
  if (!IGNORES_CASE) return project;
  const { files, include, exclude, references, configFiles, rootDir, outDir, options } = project;
  return {
    ...project,
    files: files.map(spelled),
    include: include.map(spelled),
    exclude: exclude.map(spelled),
    references: references.map(spelled),
    configFiles: [...new Set([...configFiles, ...configFiles.map(spelled)])],
    outDir: spelled(outDir),
    ...(rootDir && { rootDir: spelled(rootDir) }),
    ...(options.rootDirs && { options: { ...options, rootDirs: options.rootDirs.map(spelled) } }),
  };
}
