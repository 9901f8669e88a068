import { isBuiltin } from "node:module";
import { extname } from "node:path";
import { disk, type Files, kindOf } from "./files.js";
import { inputsOf, isDeclaration } from "./inputs.js";
import { Packages } from "./packages.js";
import { absolute, folderOf, isPath, isWithin, relative } from "./paths.js";
import { formatOf } from "./placement.js";
import type { Project } from "./project.js";
import { foldCase, spelled } from "./spelling.js";

const SCRIPTS = [".ts", ".tsx", ".js", ".jsx"];

/** What the extension in a specifier can stand for, in tsc's order. */
const MEANINGS: Record<string, string[] | undefined> = {
  ".js": SCRIPTS,
  ".ts": SCRIPTS,
  ".jsx": [".tsx", ".ts", ".jsx", ".js"],
  ".tsx": [".tsx", ".ts", ".jsx", ".js"],
  ".mjs": [".mts", ".mjs"],
  ".mts": [".mts", ".mjs"],
  ".cjs": [".cts", ".cjs"],
  ".cts": [".cts", ".cjs"],
  ".json": [".json"],
};

/**
 * Finds the file that an import means, as tsc does, short of looking in node_modules. It passes over
 * declaration files, which hold no code, and takes a missing extension in every module format.
 *
 * It remembers nothing about sources, so its answers follow `files`.
 */
export class Resolver {
  readonly #project: Project;
  readonly #files: Files;
  readonly #packages: Packages;
  /** The folders that `outDir` may mirror. */
  readonly #rootDirs: string[];

  constructor(project: Project, files: Files = disk, packages: Packages = new Packages(files)) {
    this.#project = project;
    this.#files = files;
    this.#packages = packages;
    const { root, rootDir } = project;
    this.#rootDirs = rootDir ? [rootDir] : [root, ...inputsOf(project).bases, `${root}/src`];
  }

  /** A TypeScript, JavaScript or JSON file. `importer` and the result are absolute. */
  resolve(
    specifier: string,
    importer: string,
    inMemory?: (path: string) => boolean,
  ): string | undefined {
    return (
      this.#first(this.#byPath(specifier, importer), inMemory) ??
      this.#first(this.#throughPackage(specifier, importer), inMemory)
    );
  }

  /** The same by a path, `paths` or `baseUrl` alone. A running program follows Node for the rest. */
  resolvePath(specifier: string, importer: string): string | undefined {
    return this.#first(this.#byPath(specifier, importer));
  }

  /** The source that a path in a package.json stands for. */
  resolveTarget(path: string): string | undefined {
    return this.#first(this.#sourcesOf(path));
  }

  /** Whether a specifier that starts this way leads into a folder by `paths` or `baseUrl`. */
  isAliasedFolder(prefix: string, importer: string): boolean {
    if (isPath(prefix) || !prefix.includes("/")) return false;
    return [...this.#byPath(`${prefix}_`, importer)]
      .map(folderOf)
      .some((folder) => !folder.includes("/node_modules/") && kindOf(folder) === "folder");
  }

  #first(candidates: Iterable<string>, inMemory?: (path: string) => boolean): string | undefined {
    for (const candidate of candidates) {
      if (isDeclaration(candidate)) continue;
      if (inMemory?.(candidate) || this.#files.exists(candidate)) return spelled(candidate);
    }
    return undefined;
  }

  *#byPath(specifier: string, importer: string): Generator<string> {
    const { baseUrl, paths, pathsBasePath, rootDirs = [] } = this.#project.options;
    if (isPath(specifier)) {
      const path = absolute(folderOf(importer), specifier);
      const folderOnly = /(?:^|\/)\.{0,2}$/.test(specifier);
      yield* this.#at(path, folderOnly);
      const home = rootDirs
        .filter((dir) => isWithin(dir, path))
        .toSorted((a, b) => b.length - a.length)[0];
      if (home === undefined) return;
      for (const dir of rootDirs) yield* this.#at(absolute(dir, relative(home, path)), folderOnly);
      return;
    }
    // Node takes these for its own modules, whatever a tsconfig says, and so do its types.
    if (isBuiltin(specifier)) return;
    const alias = matchPattern(paths, specifier);
    for (const target of targetsOf(alias?.value, [])) {
      const base = baseUrl ?? (pathsBasePath as string | undefined) ?? this.#project.root;
      const filled = target.replace("*", () => alias?.star ?? "");
      const path = absolute(base, filled);
      if (MEANINGS[extname(target)]) yield path;
      yield* this.#at(path, filled.endsWith("/"));
    }
    if (baseUrl === undefined || alias) return;
    yield* this.#at(absolute(baseUrl, specifier), specifier.endsWith("/"));
  }

  /** `#name` by the package's `imports`, and the package's own name by its `exports`. */
  *#throughPackage(specifier: string, importer: string): Generator<string> {
    const scope =
      isPath(specifier) || isBuiltin(specifier) ? undefined : this.#packages.nearest(importer);
    if (!scope) return;
    let entry: PatternMatch | undefined;
    if (specifier.startsWith("#")) entry = matchSubpath(scope.imports, specifier);
    else if (scope.name && scope.exports && isWithin(scope.name, specifier)) {
      const hasSubpaths = Object.keys(Object(scope.exports)).some((key) => key.startsWith("."));
      const subpaths = hasSubpaths ? scope.exports : { ".": scope.exports };
      entry = matchSubpath(subpaths, `.${specifier.slice(scope.name.length)}`);
    }
    if (!entry) return;
    const { options } = this.#project;
    const kind = formatOf(this.#project, importer, scope) === "esm" ? "import" : "require";
    const conditions = [kind, "node", "types", "default", ...(options.customConditions ?? [])];
    for (const target of targetsOf(entry.value, conditions)) {
      // Node would take this one, which is another package's.
      if (!target.startsWith("./")) return;
      const subpath = target.replaceAll("*", () => entry.star);
      yield* this.#sourcesOf(absolute(scope.folder, subpath));
    }
  }

  /** A package.json names compiled files, which stand for their sources. */
  *#sourcesOf(path: string): Generator<string> {
    const { outDir } = this.#project;
    const sources = isWithin(foldCase(outDir), foldCase(path))
      ? this.#rootDirs.map((dir) => absolute(dir, `.${path.slice(outDir.length)}`))
      : [path];
    for (const source of sources) yield* withExtensions(source);
  }

  *#at(path: string, folderOnly: boolean): Generator<string> {
    if (!folderOnly) yield* withExtensions(path);
    const main = this.#packages.at(path)?.main;
    if (main !== undefined) {
      yield* withExtensions(absolute(path, main));
      yield* withExtensions(absolute(path, main, "index"));
    }
    yield* withExtensions(absolute(path, "index"));
  }
}

function* withExtensions(path: string): Generator<string> {
  const extension = extname(path);
  for (const meaning of MEANINGS[extension] ?? []) yield path.slice(0, -extension.length) + meaning;
  for (const script of SCRIPTS) yield path + script;
}

interface PatternMatch {
  value: unknown;
  /** What the key's `*` stood for. */
  star: string;
}

/** The exact key, or else the one with the longest text before its `*`. */
function matchPattern(patterns: unknown, specifier: string): PatternMatch | undefined {
  let best: PatternMatch | undefined;
  let longest = -1;
  for (const [key, value] of Object.entries(Object(patterns))) {
    if (key === specifier) return { value, star: "" };
    const [prefix = "", suffix] = key.split("*");
    if (suffix === undefined || prefix.length <= longest) continue;
    const rest = specifier.slice(prefix.length);
    if (!specifier.startsWith(prefix) || !rest.endsWith(suffix)) continue;
    best = { value, star: rest.slice(0, rest.length - suffix.length) };
    longest = prefix.length;
  }
  return best;
}

/** In a package.json, the longer key wins a tie. In `paths`, the earlier one does. */
function matchSubpath(patterns: unknown, specifier: string): PatternMatch | undefined {
  const longestFirst = Object.entries(Object(patterns)).toSorted(([a], [b]) => b.length - a.length);
  return matchPattern(Object.fromEntries(longestFirst), specifier);
}

/** Flattens fallback lists and conditions, in the order in which they are tried. */
function targetsOf(value: unknown, conditions: string[]): string[] {
  if (typeof value === "string") return [value];
  return Object.entries(Object(value))
    .filter(([key]) => Array.isArray(value) || conditions.includes(key))
    .flatMap(([, target]) => targetsOf(target, conditions));
}
