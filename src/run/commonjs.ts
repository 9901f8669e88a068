import Module, { createRequire, isBuiltin } from "node:module";
import { basename, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { fileUrlOf, isPath, slashes, TABLE_QUERY } from "../project/paths.js";
import { conditionsFor } from "./conditions.js";
import { type Hooks, isPackageScript, isWithinPackages } from "./hooks.js";
import type { Compilable } from "./preload.js";

type Load = (module: Module, filename: string) => void;

/** The private parts of Node's loader on which every such hook rests. */
interface Loader {
  _resolveFilename(
    specifier: string,
    parent: Module | undefined,
    isMain?: boolean,
    options?: { paths?: unknown },
  ): string;
  _nodeModulePaths(folder: string): string[];
  _extensions: Record<string, Load | undefined>;
}

const require = createRequire(import.meta.url);

/** `preloads`: no hook will see the imports of an ES module that is required. */
export function hookRequire(hooks: Hooks, { preloads }: { preloads: boolean }): void {
  const loader = Module as unknown as Loader;
  const conditions = conditionsFor("require");

  const { _resolveFilename: nextResolve } = loader;
  loader._resolveFilename = function (specifier, parent, isMain, options) {
    const byNode = (wanted: string, paths: unknown = options?.paths): string =>
      nextResolve.call(this, wanted, parent, isMain, options && { ...options, paths });
    const folders = options?.paths;
    const importer = parent?.filename;
    // A module may have changed its own `paths`, as `app-module-path` does.
    const isPlain = !!importer && folders === undefined && hasUsualPaths(parent);
    const asInstalled = (): string =>
      isPlain
        ? hooks.resolveInstalled(specifier, importer, () => byNode(specifier))
        : byNode(specifier);
    if (isBuiltin(specifier)) return byNode(specifier);
    if (isPlain && isWithinPackages(specifier, importer)) return asInstalled();
    const known = isPlain ? hooks.requireShortcut(specifier, importer) : undefined;
    if (known !== undefined) return known ?? asInstalled();

    const context = { parentURL: importer ? fileUrlOf(importer) : undefined, conditions };
    const table = hooks.resolveTable(specifier, context);
    if (table !== undefined) return fileURLToPath(table);
    if (!isFolderList(folders) || isAbsolute(specifier) || specifier.startsWith("#")) {
      const source = hooks.resolve(specifier, context);
      return source === undefined ? asInstalled() : byNode(source);
    }
    // `require.resolve` with `paths`. The tsconfig's aliases must not hide a package in one of them.
    const isRelative = isPath(slashes(specifier));
    const installed = isRelative ? undefined : unlessMissing(() => byNode(specifier));
    if (installed !== undefined) return installed;
    for (const folder of folders) {
      const standIn = pathToFileURL(join(folder, basename(parent?.filename ?? "index.js"))).href;
      const source = isRelative
        ? hooks.resolve(join(resolve(folder), specifier), context)
        : hooks.resolve(specifier, { parentURL: standIn, conditions });
      const found = unlessMissing(() => byNode(source ?? specifier, [folder]));
      if (found !== undefined) return found;
    }
    return byNode(specifier);
  };

  const hooked =
    (nextLoad: Load): Load =>
    (module, filename) => {
      if (isPackageScript(filename)) return nextLoad(module, filename);
      const url = fileUrlOf(filename);
      const loaded = hooks.load(url, filename);
      if (!loaded) return nextLoad(module, filename);
      // A program that drops a module from `require.cache` knows nothing of its table.
      delete require.cache[filename + TABLE_QUERY];
      let { source } = loaded;
      if (preloads && loaded.format === "module") {
        const { preloadImports } = require("./preload.js") as typeof import("./preload.js");
        source = preloadImports(hooks, url, source, conditionsFor("import"));
      }
      (module as Compilable)._compile(source, filename, loaded.format);
    };
  // `.js` gets every extension that Node does not know. Some versions know TypeScript's.
  for (const extension of [".js", ".ts", ".mts", ".cts"]) {
    const nextLoad = loader._extensions[extension];
    if (nextLoad) loader._extensions[extension] = hooked(nextLoad);
  }
}

const usualLengths = new Map<string, number>();

function hasUsualPaths({ path, paths }: Module): boolean {
  if (!usualLengths.has(path))
    usualLengths.set(path, (Module as unknown as Loader)._nodeModulePaths(path).length);
  return paths?.length === usualLengths.get(path);
}

/** Node has an error of its own for anything else. */
function isFolderList(paths: unknown): paths is string[] {
  return Array.isArray(paths) && paths.every((path) => typeof path === "string");
}

function unlessMissing(find: () => string): string | undefined {
  try {
    return find();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    return undefined;
  }
}
