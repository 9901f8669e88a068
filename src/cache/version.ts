import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { isFile } from "../project/files.js";
import { absolute, ancestors, folderOf, realPath } from "../project/paths.js";
import { keyOf } from "./store.js";

/** The folders of srcd whose code shapes an entry. */
const FOLDERS = ["cache", "codegen", "compiler", "loctable", "project", "runtime", "syntax"];

/** These shape no entry, and they and what they depend on would take time to look up at each start. */
const UNRELATED = /^(?:chokidar|unplugin|vscode-.*)$/;

const require = createRequire(import.meta.url);

let known: string | undefined;

export function typescriptVersion(): string {
  return (require("typescript/package.json") as { version: string }).version;
}

/** Of the installed code itself: a version number stays the same when srcd is rebuilt or patched. */
export function srcdVersion(): string {
  return (known ??= keyOf(...dependencyVersions(), ...FOLDERS.map(codeVersion)));
}

/** A hash of the scripts in one of srcd's own folders, and in those below it. */
export function codeVersion(name: string): string {
  const folder = fileURLToPath(new URL(`../${name}/`, import.meta.url));
  const files = readdirSync(folder).sort();
  return keyOf(
    ...files.filter((file) => !file.includes(".")).map((inner) => codeVersion(`${name}/${inner}`)),
    ...files
      .filter((file) => file.endsWith(".js"))
      .map((file) => readFileSync(folder + file, "utf8")),
  );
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
