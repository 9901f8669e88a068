import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { conditionsFor } from "./conditions.js";
import type { Hooks } from "./hooks.js";

const require = createRequire(import.meta.url);

export interface ExportNames {
  names: Set<string>;
  /** The paths of the re-exported modules that srcd does not compile. */
  foreign: Set<string>;
}

/** The names that Node would find in compiled CommonJS, through re-exports of other sources too. */
export function exportNames(hooks: Hooks, url: string, code: string): ExportNames {
  // Loaded late, since most programs have no need of it.
  const { parse } = require("cjs-module-lexer") as typeof import("cjs-module-lexer");
  const found: ExportNames = { names: new Set(), foreign: new Set() };
  const sources = new Map([[url, code]]);
  for (const [parentURL, source] of sources) {
    const { exports, reexports } = parse(source);
    for (const name of exports) found.names.add(name);
    for (const specifier of reexports) {
      const file = locate(hooks, specifier, parentURL);
      const target = file && pathToFileURL(file).href;
      if (!target || sources.has(target)) continue;
      const loaded = hooks.load(target);
      if (loaded?.format === "commonjs") sources.set(target, loaded.source);
      else if (!loaded) found.foreign.add(file);
    }
  }
  return found;
}

function locate(hooks: Hooks, specifier: string, parentURL: string): string | undefined {
  const source = hooks.resolve(specifier, { parentURL, conditions: conditionsFor("require") });
  try {
    return createRequire(parentURL).resolve(source ?? specifier);
  } catch {
    return undefined; // Running the module will report it.
  }
}
