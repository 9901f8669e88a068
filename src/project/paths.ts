import { realpathSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

// Every path in src/project and src/daemon has forward slashes, as in TypeScript, so that paths
// compare as strings and read the same in output on every system. A drive's letter is a capital,
// though a shell or an editor may give it either way.

/** After a source's path, names its table where compiled code is not written to disk. */
export const TABLE_QUERY = "?srcd-table";

export function slashes(text: string): string {
  if (path.sep === "/") return text;
  return text.replaceAll("\\", "/").replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

/** A path from the root with nothing to normalise. Most are, and Node's functions are slow to see it. */
const PLAIN = path.sep === "/" ? /^(?:\/(?!\.\.?(?:\/|$))[^/]+)+$/ : /(?!)/;

export function absolute(...parts: string[]): string {
  const joined = parts.join("/").replace("/./", "/");
  return parts[0] && PLAIN.test(joined) ? joined : slashes(path.resolve(...parts));
}

export function relative(from: string, to: string): string {
  const isBelow = to[from.length] === "/" && to.startsWith(from) && from !== "" && PLAIN.test(to);
  return isBelow ? to.slice(from.length + 1) : slashes(path.relative(from, to));
}

const urls = new Map<string, string>();

/** Of an absolute path. It is remembered, since parsing a URL is slow and a file is imported often. */
export function fileUrlOf(file: string): string {
  if (!urls.has(file)) urls.set(file, pathToFileURL(file).href);
  return urls.get(file)!;
}

export const folderOf = (file: string): string => slashes(path.dirname(file));

/** Whether a specifier names a file by its path, and not through a package or an alias. */
export function isPath(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier) || path.isAbsolute(specifier);
}

/** Whether `file` is `folder` itself or lies below it. */
export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith("/") ? folder : `${folder}/`);
}

/** `folder`, then each folder above it. */
export function* ancestors(folder: string): Generator<string> {
  for (let last = ""; folder !== last; last = folder, folder = folderOf(folder)) yield folder;
}

/** Follows symbolic links as far as the path exists. */
export function realPath(file: string): string {
  try {
    return slashes(realpathSync.native(file));
  } catch {
    const folder = folderOf(file);
    return folder === file ? file : absolute(realPath(folder), path.basename(file));
  }
}
