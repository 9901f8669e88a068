import { accessSync, constants, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { isFile, kindOf } from "../project/files.js";
import { absolute, ancestors, folderOf } from "../project/paths.js";
import { isTrusted } from "./trust.js";

/**
 * Where the project at `root` is cached. Cached code is run, so never where other users can write,
 * unless `SRCD_CACHE_DIR` says so.
 */
export function cacheFolder(root: string): string | undefined {
  const chosen = process.env["SRCD_CACHE_DIR"];
  if (chosen) return absolute(chosen);
  for (const folder of ancestors(root)) {
    const packages = absolute(folder, "node_modules");
    if (kindOf(packages) !== "folder" || !isFile(absolute(folder, "package.json"))) continue;
    const cache = absolute(packages, ".cache/srcd");
    if (!isTrusted([folder, packages, folderOf(cache), cache], root)) continue;
    // One that was filled while an image was built is worth reading, even if it is now read-only.
    if (kindOf(cache) === "folder" || isWritable(packages)) return cache;
  }
  try {
    const cache = absolute(userCache(), "srcd");
    // Before the check, so that in a shared folder such as /tmp nobody else can make it afterwards.
    mkdirSync(cache, { recursive: true, mode: 0o700 });
    return isTrusted([folderOf(cache), cache], root) ? cache : undefined;
  } catch {
    return undefined; // A container's user may have no home.
  }
}

function userCache(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME) return XDG_CACHE_HOME;
  if (process.platform === "win32" && LOCALAPPDATA) return LOCALAPPDATA;
  return absolute(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
