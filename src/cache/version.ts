import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { isFile } from "../project/files.js";
import { absolute, ancestors, folderOf, realPath } from "../project/paths.js";
import { keyOf } from "./store.js";

/** These shape no entry, and they and what they depend on would take time to look up at each start. */
const UNRELATED = /^(?:chokidar|unplugin|vscode-.*)$/;

const require = createRequire(import.meta.url);

let known: string | undefined;

export function typescriptVersion(): string {
  return (require("typescript/package.json") as { version: string }).version;
}

/** Of the installed code itself. The build writes its hash: see scripts/stamp-code.js. */
export function srcdVersion(): string {
  const code = (): string => readFileSync(new URL("code-hash.txt", import.meta.url), "latin1");
  return (known ??= keyOf(...dependencyVersions(), code()));
}

/** Of the packages that srcd depends on, directly or not. */
function dependencyVersions(): string[] {
  const versions: string[] = [];
  const manifests = new Set([
    absolute(fileURLToPath(new URL("../../package.json", import.meta.url))),
  ]);
  for (const manifest of manifests) {
    const json = JSON.parse(readFileSync(manifest, "utf8")) as Record<string, unknown>;
    versions.push(`${json["name"]}@${json["version"]}`);
    for (const name of Object.keys(Object(json["dependencies"]))) {
      const found = UNRELATED.test(name) ? undefined : manifestOf(name, manifest);
      if (found) manifests.add(found);
    }
  }
  return versions;
}

function manifestOf(name: string, dependent: string): string | undefined {
  const subpath = `node_modules/${name}/package.json`;
  let from = dependent;
  try {
    // Yarn's Plug'n'Play has no node_modules above a package, but keeps each in one of its own.
    if (process.versions["pnp"]) from = absolute(createRequire(dependent).resolve(name));
  } catch {
    return undefined; // It has no entry for `require`.
  }
  for (const folder of ancestors(folderOf(from))) {
    if (isFile(absolute(folder, subpath))) return realPath(absolute(folder, subpath));
  }
  return undefined;
}
