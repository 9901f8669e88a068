import type { Exported, Surface, Surfaces } from "./exported.js";

export interface FoundExport {
  file: string;
  surface: Surface;
  exported: Exported;
}

const indexes = new WeakMap<Surface, Map<string, Exported>>();

/**
 * Follows a dotted path through re-exports and module namespaces, to the file that declares it.
 * `rest` is the part of the path that names members of that declaration.
 */
export function lookUp(
  surfaces: Surfaces,
  importer: string,
  specifier: string,
  path: string[],
  forCall: boolean,
): (FoundExport & { rest: string[] }) | undefined {
  const seen = new Set<string>();

  function find(from: string, specifier: string, name: string): FoundExport | undefined {
    const source = surfaces.resolve(specifier, from);
    const library =
      forCall && source === undefined ? surfaces.library?.(specifier, from) : undefined;
    const file = library ? specifier : source;
    const key = `${file}\0${name}`;
    if (file === undefined || seen.has(key)) return undefined;
    seen.add(key);
    const surface = library ?? surfaces.surfaceOf(file, forCall);
    if (!surface) return undefined;
    if (!indexes.has(surface)) indexes.set(surface, new Map(surface.exports));
    const exported = indexes.get(surface)!.get(name);
    if (exported?.kind === "forward" && exported.name !== "*") {
      return find(file, exported.specifier, exported.name);
    }
    let found = exported && { file, surface, exported };
    for (const star of name === "default" ? [] : surface.stars) {
      if (found && found.exported.kind !== "type") break;
      found = find(file, star, name) ?? found;
    }
    return found;
  }

  const rest = [...path];
  let found = rest.length > 0 ? find(importer, specifier, rest.shift()!) : undefined;
  while (found?.exported.kind === "forward" && rest.length > 0) {
    seen.clear();
    found = find(found.file, found.exported.specifier, rest.shift()!);
  }
  return found && { file: found.file, surface: found.surface, exported: found.exported, rest };
}

/** The names to look up in a module, for the members that follow an import of `name` from it. */
export function importedPath(name: string, members: string[]): string[] {
  return name === "*" ? members : [name, ...members];
}

/** The key in `locations` for a call with these names after the declared one. */
export function calleeKey(names: string[], isNew: boolean): string {
  return (isNew ? "new" : "") + names.map((name) => `.${name}`).join("");
}
