import { createRequire } from "node:module";
import { disk, type Files } from "./files.js";
import { absolute, ancestors, folderOf, realPath } from "./paths.js";

/** The first is the usual alias for version 7, where tools need an older `typescript` beside it. */
const NAMES = ["@typescript/native", "typescript"];

export interface Installed {
  folder: string;
  version: string;
  /** Whether it is the one that srcd depends on. */
  isOwn: boolean;
}

/** The nearest TypeScript at or above a project, or else srcd's. */
export function findTypeScript(root: string, files: Files = disk): Installed {
  const own = realPath(createRequire(import.meta.url).resolve("typescript/package.json"));
  for (const folder of ancestors(root)) {
    for (const name of NAMES) {
      const manifest = absolute(folder, "node_modules", name, "package.json");
      const version = files.exists(manifest) ? versionIn(manifest, files) : undefined;
      if (version === undefined) continue;
      const real = realPath(manifest);
      return { folder: folderOf(real), version, isOwn: real === own };
    }
  }
  return { folder: folderOf(own), version: versionIn(own, disk)!, isOwn: true };
}

/** Nothing for a package.json that an installer has only half written. */
function versionIn(manifest: string, files: Files): string | undefined {
  try {
    const { version } = JSON.parse(files.read(manifest)?.text ?? "") as { version?: unknown };
    return typeof version === "string" ? version : undefined;
  } catch {
    return undefined;
  }
}
