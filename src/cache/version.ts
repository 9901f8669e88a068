import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { keyOf } from "./store.js";

/** The folders of srcd whose code shapes an entry. */
const FOLDERS = ["cache", "codegen", "compiler", "loctable", "project", "runtime", "syntax"];

const require = createRequire(import.meta.url);

let known: string | undefined;

export function typescriptVersion(): string {
  return (require("typescript/package.json") as { version: string }).version;
}

/** Of the installed code itself: a version number stays the same when a checkout is rebuilt. */
export function srcdVersion(): string {
  return (known ??= keyOf(typescriptVersion(), ...FOLDERS.flatMap(codeIn)));
}

/** The scripts in one of srcd's own folders. */
export function codeIn(name: string): string[] {
  const folder = fileURLToPath(new URL(`../${name}/`, import.meta.url));
  return readdirSync(folder)
    .filter((file) => file.endsWith(".js"))
    .sort()
    .map((file) => readFileSync(folder + file, "utf8"));
}
