import { accessSync, constants } from "node:fs";
import { homedir } from "node:os";
import { isFile, kindOf } from "../project/files.js";
import { absolute, ancestors } from "../project/paths.js";

/**
 * Where the project at `root` is cached. Never the system's temporary folder: cached code is run,
 * and other users can write there.
 */
export function cacheFolder(root: string): string | undefined {
  const chosen = process.env["SRCD_CACHE_DIR"];
  if (chosen) return absolute(chosen);
  for (const folder of ancestors(root)) {
    const packages = absolute(folder, "node_modules");
    if (kindOf(packages) !== "folder" || !isFile(absolute(folder, "package.json"))) continue;
    const cache = absolute(packages, ".cache/srcd");
    // One that was filled while an image was built is worth reading, even if it is now read-only.
    if (kindOf(cache) === "folder" || isWritable(packages)) return cache;
  }
  try {
    return absolute(userCache(), "srcd");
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
