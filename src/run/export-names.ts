import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { conditionsFor } from "./conditions.js";
import type { Hooks } from "./hooks.js";

const require = createRequire(import.meta.url);

/** The names that Node would find in compiled CommonJS, through its re-exports too. */
export function exportNames(hooks: Hooks, url: string, code: string): Set<string> {
  const names = new Set<string>();
  const sources = new Map([[url, code]]);
  for (const [parentURL, source] of sources) {
    const { exports, reexports } = lex(source);
    for (const name of exports) names.add(name);
    for (const specifier of reexports) {
      const file = locate(hooks, specifier, parentURL);
      const target = file && pathToFileURL(file).href;
      if (!target || sources.has(target)) continue;
      const loaded = hooks.load(target);
      if (loaded?.format === "commonjs") sources.set(target, loaded.source);
      else if (!loaded && /\.c?js$/.test(file)) sources.set(target, readFileSync(file, "utf8"));
    }
  }
  return names;
}

/** An ES module that runs a CommonJS file, and has its exports. */
export function esmWrapper(file: string, names: Set<string>): string {
  const exports = [...names]
    .filter((name) => name !== "default")
    .map((name) => JSON.stringify(name))
    .map((name, i) => `const _${i} = all[${name}]; export { _${i} as ${name} };`);
  const load = `process.getBuiltinModule("module")._load(${JSON.stringify(file)})`;
  return `const all = ${load}; export default all; ${exports.join(" ")}`;
}

/** Spares a CommonJS entry the wait for the lexer to load and to be compiled. */
export function prepareLexer(): void {
  lex(`"use strict"; const a = require("a"); exports.b = { c: [a, /d/, \`e\`] }; // f`);
}

function lex(source: string): { exports: string[]; reexports: string[] } {
  // Loaded late, since most programs have no need of it.
  const { parse } = require("cjs-module-lexer") as typeof import("cjs-module-lexer");
  try {
    return parse(source);
  } catch {
    return { exports: [], reexports: [] }; // A package's ES module, in which Node finds none either.
  }
}

function locate(hooks: Hooks, specifier: string, parentURL: string): string | undefined {
  const source = hooks.resolve(specifier, { parentURL, conditions: conditionsFor("require") });
  try {
    return createRequire(parentURL).resolve(source ?? specifier);
  } catch {
    return undefined; // Running the module will report it.
  }
}
