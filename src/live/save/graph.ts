// Follows names through the imports and exports of a program's modules.

import type { Layout } from "../../codegen/linking/layout.js";
import type { PrintedExport } from "../../codegen/linking/module-printer.js";
import type { Version } from "../code/version.js";

/**
 * What a name stands for: a module's variable, a whole module, or something that srcd cannot see.
 */
export type NameOrigin =
  { file: string; local: string | undefined } | { namespace: string } | "foreign";

/** Where a dotted path leads. */
export interface Route {
  /** Absent for a name that is not exported. */
  origin: NameOrigin | undefined;
  /** The members of the path that come after the origin. */
  rest: string[];
  /** Each export that was looked for on the way, as `exportKey` gives it. */
  trail: Set<string>;
}

export const exportKey = (file: string, name: string): string => `${file}\0${name}`;

export interface GraphModules {
  /** Undefined for a file that srcd does not compile, or that has an error. */
  versionOf(path: string): Version | undefined;
  resolve(specifier: string, importer: Version): string | undefined;
}

/** A program's modules, by what their layouts say that they import and export. */
export class Graph {
  readonly #modules: GraphModules;

  constructor(modules: GraphModules) {
    this.#modules = modules;
  }

  versionOf(path: string): Version | undefined {
    return this.#modules.versionOf(path);
  }

  layoutOf(path: string): Layout {
    return this.versionOf(path)!.details().layout;
  }

  /** Resolves a specifier to any file of the user's, compiled or not. */
  fileOf(importer: string, specifier: string): string | undefined {
    return this.#modules.resolve(specifier, this.versionOf(importer)!);
  }

  /** Like `fileOf`, but only for a module of the graph. */
  targetOf(importer: string, specifier: string): string | undefined {
    const file = this.fileOf(importer, specifier);
    return file !== undefined && this.versionOf(file) ? file : undefined;
  }

  reachableFrom(roots: Iterable<string>): Set<string> {
    const reached = new Set([...roots].filter((root) => this.versionOf(root)));
    for (const path of reached) {
      for (const { specifier } of this.versionOf(path)!.loads) {
        const target = this.targetOf(path, specifier);
        if (target !== undefined) reached.add(target);
      }
    }
    return reached;
  }

  /** An export of what the module imported is given as the re-export that it amounts to. */
  exportsOf(path: string): PrintedExport[] {
    return this.layoutOf(path).exports.map((each) => {
      const from = this.#sourceOf(path, each, new Set());
      return from ? { ...each, from: { specifier: from.specifier, name: from.name } } : each;
    });
  }

  /**
   * The import that an export passes on. A copied value counts only if it is a module namespace,
   * which cannot change.
   */
  #sourceOf(
    path: string,
    { from, local, copies }: PrintedExport,
    trail: Set<string>,
  ): PrintedExport["from"] {
    const source =
      from ?? this.layoutOf(path).imports.find((each) => each.local === (local ?? copies));
    if (!source || copies === undefined) return source;
    const origin = this.#from(path, source, new Set(trail));
    return typeof origin === "object" && "namespace" in origin ? source : undefined;
  }

  /** A module's exported names, including the known ones that come through `export *`. */
  namesOf(path: string, seen: Set<string> = new Set()): string[] {
    if (seen.has(path)) return [];
    seen.add(path);
    const { exports, stars } = this.layoutOf(path);
    const starred = stars.flatMap((star) => {
      const target = this.targetOf(path, star);
      return target === undefined ? [] : this.namesOf(target, seen);
    });
    return [...exports.map(({ name }) => name), ...starred.filter((name) => name !== "default")];
  }

  /** Follows a module-level name of a file, and the members after it. */
  follow(path: string, [root, ...members]: string[]): Route {
    const trail = new Set<string>();
    const imported = this.layoutOf(path).imports.find(({ local }) => local === root);
    const isOwnExport = root === "exports" && this.versionOf(path)!.format === "cjs";
    let origin: NameOrigin | undefined = isOwnExport
      ? { namespace: path }
      : { file: path, local: root };
    if (imported) origin = this.#from(path, imported, trail);
    while (typeof origin === "object" && "namespace" in origin && members.length > 0) {
      origin = this.originOf(origin.namespace, members.shift()!, trail);
    }
    return { origin, rest: members, trail };
  }

  originOf(path: string, name: string, trail: Set<string> = new Set()): NameOrigin | undefined {
    if (trail.has(exportKey(path, name))) return undefined;
    trail.add(exportKey(path, name));
    const { exports, stars } = this.layoutOf(path);
    const exported = exports.find((each) => each.name === name);
    if (exported) {
      const from = this.#sourceOf(path, exported, trail);
      return from ? this.#from(path, from, trail) : { file: path, local: exported.local };
    }
    const found = (name === "default" ? [] : stars).map((specifier) =>
      this.#from(path, { specifier, name }, trail),
    );
    return found.find((each) => typeof each === "object") ?? found.find(Boolean);
  }

  #from(
    importer: string,
    from: { specifier: string; name: string },
    trail: Set<string>,
  ): NameOrigin | undefined {
    const target = this.targetOf(importer, from.specifier);
    if (target === undefined) return "foreign";
    return from.name === "*" ? { namespace: target } : this.originOf(target, from.name, trail);
  }

  /**
   * The modules among `all` through which some exports of `path` can be reached, nearest first,
   * and every name that those go by on the way.
   */
  exposing(
    path: string,
    exported: string[],
    all: Set<string>,
  ): { files: Set<string>; names: Set<string> } {
    const files = new Set(exported.length > 0 ? [path] : []);
    const names = new Set(exported);
    for (let size = 0; size < files.size + names.size;) {
      size = files.size + names.size;
      for (const each of all) {
        const isExposing = (specifier: string): boolean => files.has(this.fileOf(each, specifier)!);
        if (this.layoutOf(each).stars.some(isExposing)) files.add(each);
        for (const { name, from } of this.exportsOf(each)) {
          if (!from || !(from.name === "*" || names.has(from.name)) || !isExposing(from.specifier))
            continue;
          files.add(each);
          names.add(name);
        }
      }
    }
    return { files, names };
  }
}
