// `source-map-support` takes over stack traces, and looks for each file's map on disk, where there is
// only the source. It has an option for code that was compiled in memory, and gets Node's maps by it.
import Module from "node:module";
import { fileURLToPath } from "node:url";

const LIBRARY = /[\\/]source-map-support[\\/]source-map-support\.js$/;

interface Loader {
  _extensions: Record<".js", (module: Module, filename: string) => void>;
  _cache: Record<string, Module>;
}

interface Library {
  install(options?: object): void;
}

/** Takes effect if the program ever installs that library, or a fork of it. */
export function informSourceMapSupport(): void {
  const { _extensions: loaders, _cache: cache } = Module as unknown as Loader;
  const load = loaders[".js"];
  loaders[".js"] = (module, filename) => {
    load(module, filename);
    if (LIBRARY.test(filename)) inform(module.exports as Library);
  };
  // `--require` has run already.
  for (const [filename, module] of Object.entries(cache)) {
    if (LIBRARY.test(filename)) inform(module.exports as Library);
  }
}

function inform(library: Library): void {
  const { install } = library;
  const addMaps = (): void => install({ retrieveSourceMap, handleUncaughtExceptions: false });
  library.install = (options) => {
    install(options);
    addMaps();
  };
  const isInstalled = String(Error.prepareStackTrace).includes("wrapCallSite");
  if (isInstalled) addMaps();
}

function retrieveSourceMap(script: string): { url: string; map: object } | null {
  const map = Module.findSourceMap(script)?.payload;
  if (!map || !("x_srcd" in map)) return null;
  return { url: pathOf(script), map: { ...map, sources: map.sources.map(pathOf) } };
}

const pathOf = (name: string): string => (name.startsWith("file:") ? fileURLToPath(name) : name);
