import {
  isBuiltin,
  type LoadFnOutput,
  type ResolveFnOutput,
  type ResolveHookContext,
} from "node:module";
import { normalize } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { absolute, slashes, TABLE_QUERY } from "../project/paths.js";
import type { CompiledModule, Provider } from "./provider.js";

type Context = Pick<ResolveHookContext, "parentURL"> & { conditions: readonly string[] };

/** srcd's own modules, which in a linked checkout would look like a project's. */
const OWN = new URL("..", import.meta.url).href;

const decoder = new TextDecoder();

export interface LoadResult extends LoadFnOutput {
  format: "module" | "commonjs";
  source: string;
}

/**
 * What srcd has to say about an import, in Node's terms. Nothing means that Node decides. The same
 * answers serve each kind of hook that Node has.
 */
export class Hooks {
  readonly #provider: Provider;
  /** By URL. A table is set aside when its code is loaded, so that the two are of one version. */
  readonly #tables = new Map<string, LoadResult>();
  /** A provider loads the compiler when it first needs it, and that passes through the hooks too. */
  #isBusy = false;

  constructor(provider: Provider) {
    this.#provider = provider;
  }

  /** The URL of the importer's table, if that is what the specifier names. */
  resolveTable(specifier: string, { parentURL }: Context): string | undefined {
    // Another hook may wrap the table in a module of its own, which imports it by its URL.
    if (specifier.startsWith("file:") && this.#tables.has(specifier)) return specifier;
    if (!specifier.endsWith(TABLE_QUERY) || !parentURL?.startsWith("file:")) return undefined;
    return tableOf(parentURL);
  }

  /** The URL for an `import`, if Node has no say in it. */
  shortcut(specifier: string, context: Context): string | undefined {
    const { parentURL, conditions } = context;
    return (
      this.resolveTable(specifier, context) ??
      (parentURL && this.#provider.shortcut?.(specifier, parentURL, conditions))
    );
  }

  /** The file for a `require` if Node has no say in it, and `null` if only Node has. Paths are the system's. */
  requireShortcut(specifier: string, importer: string): string | null | undefined {
    const file = this.#provider.requireShortcut?.(specifier, slashes(importer));
    return file && normalize(file);
  }

  /** A specifier that Node can finish resolving: a path for `require`, and otherwise a URL. */
  resolve(specifier: string, { parentURL, conditions }: Context): string | undefined {
    if (this.#isBusy || isBuiltin(specifier) || parentURL?.startsWith(OWN)) return undefined;
    const parent = parentURL?.startsWith("file:") ? parentURL : undefined;
    if (parent && isWithinPackages(specifier, parent)) return undefined;
    const isRequire = conditions.includes("require");
    const isUrl =
      specifier.startsWith("file:") || (!isRequire && /^\.{0,2}(?:\/|$)/.test(specifier));
    const url = isUrl ? URL.parse(specifier, parent) : undefined;
    if (url === null) return undefined;
    const wanted = slashes(url ? fileURLToPath(url) : specifier);
    const importer = parent ? pathOf(parent) : absolute("[entry]");
    const file = this.#ask(() => this.#provider.resolve(wanted, importer, conditions));
    if (file === undefined || isRequire) return file;
    return pathToFileURL(file).href + (url ? url.search + url.hash : "");
  }

  /** `require` knows the `path` too, which spares parsing the URL. */
  load(url: string, path?: string): LoadResult | undefined {
    if (this.#isBusy || !url.startsWith("file:") || url.startsWith(OWN)) return undefined;
    if (isPackageScript(url)) return undefined;
    const table = this.#tables.get(url);
    if (table) return table;
    const source = this.#provider.packages?.load(url);
    if (source !== undefined) return { format: "module", source, shortCircuit: true };
    const file = path === undefined ? pathOf(url) : absolute(path);
    const query = url.includes("?") ? new URL(url).search : "";
    const compiled = this.#ask(() => this.#provider.load(file, query));
    if (!compiled) return undefined;
    if (compiled.table !== undefined) {
      this.#tables.set(tableOf(url), loaded(compiled, compiled.table));
    }
    return loaded(compiled, compiled.code);
  }

  /**
   * Resolves an `import`. `next` is Node, or another tool's hook, and `finish` takes its answer, so
   * that the same steps serve hooks that wait for it and hooks that do not.
   */
  resolveImport<Next>(
    specifier: string,
    context: ResolveHookContext,
    next: (specifier: string, finish: (result: ResolveFnOutput) => ResolveFnOutput) => Next,
  ): Next | ResolveFnOutput {
    const url = this.shortcut(specifier, context);
    if (url) return { url, shortCircuit: true };
    const { parentURL } = context;
    const source = this.resolve(specifier, context);
    const packages = this.#isBusy ? undefined : this.#provider.packages;
    const finish = (result: ResolveFnOutput): ResolveFnOutput =>
      packages?.resolved(result, parentURL) ?? result;
    if (!packages || source !== undefined || !parentURL?.startsWith("file:"))
      return next(source ?? specifier, finish);
    const known = packages.recall(specifier, parentURL);
    if (known === undefined) {
      return next(specifier, (result) => {
        // JSON may need an attribute, which depends on its importer.
        if (!result.url.includes(".json"))
          packages.remember(specifier, parentURL, `${result.format ?? ""} ${result.url}`);
        return finish(result);
      });
    }
    const space = known.indexOf(" ");
    const format = (known.slice(0, space) || undefined) as ResolveFnOutput["format"];
    return finish({ url: known.slice(space + 1), format, shortCircuit: true });
  }

  /** Resolves a `require` that srcd has no source for. */
  resolveInstalled(specifier: string, importer: string, byNode: () => string): string {
    const packages = this.#isBusy ? undefined : this.#provider.packages;
    const known = packages?.recall(specifier, importer);
    if (known !== undefined) return known;
    const found = byNode();
    packages?.remember(specifier, importer, found);
    return found;
  }

  /** The last word on a module's source. */
  afterLoad(url: string, result: LoadFnOutput): LoadFnOutput {
    const { packages } = this.#provider;
    const { format, source } = result;
    if (!packages || format !== "module" || !source || url.startsWith(OWN)) return result;
    const text = typeof source === "string" ? source : decoder.decode(source);
    return { ...result, source: packages.edit(url, text) };
  }

  #ask<T>(question: () => T): T {
    this.#isBusy = true;
    try {
      return question();
    } finally {
      this.#isBusy = false;
    }
  }
}

const PACKAGE_SCRIPT = /[\\/]node_modules[\\/].*\.(?:[cm]?js|json|node)$/;

/** A package's own JavaScript, by its path or URL. srcd leaves it to Node, and most modules are such. */
export const isPackageScript = (file: string): boolean => PACKAGE_SCRIPT.test(file);

/** A package, such as a test runner, names the program's files only by their whole paths. */
export const isWithinPackages = (specifier: string, importer: string): boolean =>
  isPackageScript(importer) && !/^(?:[\\/]|\w+:)/.test(specifier);

const pathOf = (url: string): string => absolute(fileURLToPath(url));

/**
 * A file beside the source, with the query in its name: CommonJS knows a module by its path alone.
 * The source's own query stays, since a program adds one to load a file afresh.
 */
function tableOf(source: string): string {
  return pathToFileURL(fileURLToPath(source) + TABLE_QUERY).href + new URL(source).search;
}

function loaded({ format }: CompiledModule, source: string): LoadResult {
  return { format: format === "esm" ? "module" : "commonjs", source, shortCircuit: true };
}
