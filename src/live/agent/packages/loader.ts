// The one place where the agent sees a package's modules run.
import { realpathSync } from "node:fs";
import Module from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { setResolveHook } from "../../../run/install.js";
import { hasSoundHooks } from "../../../run/node-version.js";
import { packageFolderOf } from "../../preloading.js";
import { apply } from "../builtins.js";
import { observe, wrap } from "../wrap.js";

/** The private parts of Node's loader that this folder uses. */
export const loader = Module as unknown as {
  _cache: Record<string, Module | undefined>;
  _extensions: Record<string, unknown>;
  _load(...args: unknown[]): unknown;
  _nodeModulePaths(folder: string): string[];
  _resolveFilename(request: string, parent: Module): string;
};

export interface LoadListener {
  /** `load` has Node read and run the file. */
  loadCommonJs(module: Module, file: string, load: () => void): void;
  /** A package's ES module has just run. */
  evaluated(url: string): void;
  /** An ES module is being required on a Node that shows its imports to no hook. */
  requiringUnseen(): void;
}

const OWN_FOLDER = fileURLToPath(new URL("../../..", import.meta.url));
const TYPESCRIPT = /\.[cm]?tsx?$/;
const entryPackage = packageOfEntry();
let listener: LoadListener | undefined;
let registrations = 0;
let hasCalledRegister = false;
const { register } = Module;

function packageOfEntry(): string | undefined {
  try {
    return packageFolderOf(realpathSync.native(process.argv[1]!));
  } catch {
    return packageFolderOf(process.argv[1] ?? "");
  }
}

/** The folder of a file's package, if it is one that may be loaded early. The entry's is not. */
export function earlyPackageOf(file: string): string | undefined {
  const folder = packageFolderOf(file);
  return folder === entryPackage || TYPESCRIPT.test(file) || isOwn(file) ? undefined : folder;
}

/** A module that is not loaded, and from which `require` resolves as it would from this file. */
export function moduleFor(filename: string): Module {
  const paths = loader._nodeModulePaths(dirname(filename));
  return Object.assign(new Module(filename), { filename, paths });
}

export const isOwn = (file: string | undefined): boolean => !!file?.startsWith(OWN_FOLDER);

export function setLoadListener(given: LoadListener | undefined): void {
  listener = given;
}

export const noteEvaluated = (url: string): void => listener?.evaluated(url);

/** Whether the program has registered a hook that may change what an import means. */
export const hasForeignHooks = (): boolean => registrations > 0;

/** Counts the hooks that are registered from now on, so srcd's own must be in place. */
export function observeHooks(): void {
  observe(Module, "registerHooks", () => registrations++);
  observe(Module, "register", (args) => {
    hasCalledRegister = true;
    if (!isTailwindHook(args[0])) registrations++;
  });
}

export const usesLoaderThread = (): boolean => hasCalledRegister;

/** Spares the program's own `module.register` the wait for it. The module has no hook. */
export const startLoaderThread = (): void => register("data:text/javascript,");

/** Call it once srcd's own hooks are in place. */
export function observeLoads(): void {
  const prototype = Module.prototype as unknown as Record<string, unknown>;
  const load = prototype["load"] as (file: string) => void;
  // A proxy would add more frames to each level of a deep chain of `require`s.
  prototype["load"] = function (this: Module, file: string): void {
    setResolveHook(true);
    if (listener) listener.loadCommonJs(this, file, () => load.call(this, file));
    else load.call(this, file);
  };
  if (hasSoundHooks()) return unhookRequire();
  wrap(prototype, "_compile", (call, args) => {
    if (args[2] === "module" && !isOwn(args[1] as string)) listener?.requiringUnseen();
    return call();
  });
}

/**
 * While any resolve hook is registered, Node turns the path of each `require` into a URL and back,
 * which is a twentieth of a start. srcd's is for `import` alone, so it is off until a module loads.
 */
function unhookRequire(): void {
  const { _load: load, _resolveFilename: resolveFilename } = loader;
  loader._load = function (...args) {
    const isAlone = !hasForeignHooks() && loader._resolveFilename === resolveFilename;
    setResolveHook(!isAlone);
    try {
      return apply(load, this, args);
    } finally {
      setResolveHook(true);
    }
  };
}

/**
 * Tailwind registers this hook wherever Vite runs inside a server. It only passes an importer's
 * `?id=` on to its imports, and a module that was loaded early has no query.
 */
function isTailwindHook(specifier: unknown): boolean {
  const isText = typeof specifier === "string" || specifier instanceof URL;
  return isText && String(specifier).endsWith("/@tailwindcss/node/dist/esm-cache.loader.mjs");
}

/** Gives a function that tells whether anyone has hooked the loader since this call. */
export function watchLoader(): () => boolean {
  const prototype = Module.prototype as unknown as Record<string, unknown>;
  const parts = (): unknown[] => [
    registrations,
    loader._load,
    loader._resolveFilename,
    loader._extensions[".js"],
    prototype["require"],
    prototype["_compile"],
  ];
  const before = parts();
  return () => parts().some((part, index) => part !== before[index]);
}
