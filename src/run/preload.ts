// Without `registerHooks`, Node resolves and loads the imports of a required ES module with no hook
// at all. It does look among the modules that it already has, so each import is loaded beforehand.
import Module, { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parse } from "es-module-lexer";
import { realPath } from "../project/paths.js";
import { exportNames, esmWrapper } from "./export-names.js";
import type { Hooks } from "./hooks.js";

export type Compilable = Module & {
  _compile(code: string, filename: string, format: "module" | "commonjs"): void;
};

/** The modules whose imports are being loaded, outermost first. */
const open: string[] = [];
let standIns = 0;

/** Runs a module's imports in order. Returns its code, with specifiers that Node can follow. */
export function preloadImports(
  hooks: Hooks,
  url: string,
  code: string,
  conditions: string[],
): string {
  let linked = "";
  let copied = 0;
  open.push(url);
  try {
    for (const each of parse(code)[0]) {
      if (each.type !== "static" && each.type !== "reexport-star") continue;
      const specifier = preload(hooks, each.specifier, url, conditions);
      // The offsets leave out the quotes.
      linked += code.slice(copied, each.start - 1) + JSON.stringify(specifier);
      copied = each.end + 1;
    }
  } finally {
    open.pop();
  }
  return linked + code.slice(copied);
}

function preload(hooks: Hooks, specifier: string, parentURL: string, conditions: string[]): string {
  const table = hooks.resolveTable(specifier, { parentURL, conditions });
  if (table !== undefined) {
    return dataUrl(`import.meta.url = ${JSON.stringify(table)};\n${hooks.load(table)!.source}`);
  }
  const require = createRequire(parentURL);
  const found = hooks.resolve(specifier, { parentURL, conditions }) ?? specifier;
  const file = found.startsWith("file:")
    ? realPath(fileURLToPath(found))
    : linkedFile(found, require);
  const url = file && pathToFileURL(file).href;
  const loaded = url ? hooks.load(url) : undefined;
  if (!file || !url || !loaded) {
    if (!found.endsWith(".json")) runImport(found, parentURL);
    return found;
  }
  if (open.includes(url)) {
    const cycle = [...open.slice(open.indexOf(url)), url].map((each) => fileURLToPath(each));
    throw new Error(
      `srcd: on Node ${process.versions.node}, require() cannot load ES modules that import each ` +
        `other: ${cycle.join(" -> ")}. Use import(), or the latest Node 22 or 24.`,
    );
  }
  require(file);
  return loaded.format === "module"
    ? url
    : dataUrl(esmWrapper(file, exportNames(hooks, url, loaded.source)));
}

/** A workspace package may export its sources. */
function linkedFile(specifier: string, require: NodeJS.Require): string | undefined {
  try {
    const file = require.resolve(specifier);
    return /\.[cm]?tsx?$/.test(file) ? file : undefined;
  } catch {
    return undefined;
  }
}

/** Node could load it unaided, but only after the sources that are imported below it. */
function runImport(specifier: string, parentURL: string): void {
  const name = `${fileURLToPath(parentURL)}?import-${standIns++}`;
  (new Module(name) as Compilable)._compile(`import ${JSON.stringify(specifier)};`, name, "module");
}

function dataUrl(code: string): string {
  return `data:text/javascript;base64,${Buffer.from(code).toString("base64")}`;
}
