import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { isFile } from "../project/files.js";
import { absolute, ancestors, folderOf, realPath } from "../project/paths.js";
import { NativeTsc, nativeCommand } from "./native.js";
import { ThreadTsc } from "./thread.js";
import type { Tsc } from "./tsc.js";

/** The first is the usual alias for version 7, where tools need an older `typescript` beside it. */
const NAMES = ["@typescript/native", "typescript"];

export interface Installed {
  folder: string;
  version: string;
  /** Whether it is the one that srcd depends on. */
  isOwn: boolean;
}

/** The nearest TypeScript at or above a project, or else srcd's. */
export function findTypeScript(root: string): Installed {
  const own = realPath(createRequire(import.meta.url).resolve("typescript/package.json"));
  const candidates = [...ancestors(root)].flatMap((folder) =>
    NAMES.map((name) => absolute(folder, "node_modules", name, "package.json")),
  );
  const manifest = realPath(candidates.find(isFile) ?? own);
  const { version } = JSON.parse(readFileSync(manifest, "utf8")) as { version: string };
  return { folder: folderOf(manifest), version, isOwn: manifest === own };
}

export async function startTsc({ folder, version }: Installed): Promise<Tsc> {
  return parseInt(version) >= 7
    ? new NativeTsc(await nativeCommand(folder))
    : new ThreadTsc(folder);
}
