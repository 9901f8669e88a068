import Module, { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { TABLE_QUERY } from "../project/placement.js";
import type { Hooks } from "./hooks.js";

type Load = (module: Module, filename: string) => void;

/** The private parts of Node's loader on which every such hook rests. */
interface Loader {
  _resolveFilename(specifier: string, parent: Module | undefined, ...rest: unknown[]): string;
  _extensions: Record<string, Load | undefined>;
}

export type Compilable = Module & {
  _compile(code: string, filename: string, format: "module" | "commonjs"): void;
};

const require = createRequire(import.meta.url);

/** `preloads`: no hook will see the imports of an ES module that is required. */
export function hookRequire(hooks: Hooks, { preloads }: { preloads: boolean }): void {
  const loader = Module as unknown as Loader;
  const conditions = ["node", "require", ...userConditions()];

  const { _resolveFilename: nextResolve } = loader;
  loader._resolveFilename = function (specifier, parent, ...rest) {
    const parentURL = parent?.filename ? pathToFileURL(parent.filename).href : undefined;
    const context = { parentURL, conditions };
    const table = hooks.resolveTable(specifier, context);
    if (table !== undefined) return fileURLToPath(table);
    return nextResolve.call(this, hooks.resolve(specifier, context) ?? specifier, parent, ...rest);
  };

  const hooked =
    (nextLoad: Load): Load =>
    (module, filename) => {
      const url = pathToFileURL(filename).href;
      const loaded = hooks.load(url);
      if (!loaded) return nextLoad(module, filename);
      // A program that drops a module from `require.cache` knows nothing of its table.
      delete require.cache[filename + TABLE_QUERY];
      let { source } = loaded;
      if (preloads && loaded.format === "module") {
        const { preloadImports } = require("./preload.js") as typeof import("./preload.js");
        source = preloadImports(hooks, url, source, ["node", "import", ...userConditions()]);
      }
      (module as Compilable)._compile(source, filename, loaded.format);
    };
  // `.js` gets every extension that Node does not know. Some versions know TypeScript's.
  for (const extension of [".js", ".ts", ".mts", ".cts"]) {
    const nextLoad = loader._extensions[extension];
    if (nextLoad) loader._extensions[extension] = hooked(nextLoad);
  }
}

/** Node tells only its other hooks about `--conditions`. */
function userConditions(): string[] {
  const flags = [...process.execArgv, process.env["NODE_OPTIONS"] ?? ""].join(" ");
  return [...flags.matchAll(/(?:^| )(?:-C|--conditions)[ =]"?([^ "]+)/g)].map((flag) => flag[1]!);
}
