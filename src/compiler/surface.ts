// What one file must know of the others. Nothing here loads TypeScript, so a cache can check that
// stored output still holds by asking its questions again.
import type { Host } from "./host.js";

export type Exported =
  | {
      kind: "value";
      /** The positions that take a location, by what follows the name: `""`, `new` or `.method`. */
      locations: [callee: string, positions: number[]][];
      metadata?: string;
    }
  | { kind: "type"; metadata?: string }
  /** `name` is `*` for the whole module. */
  | { kind: "forward"; specifier: string; name: string };

/** A file's exports, as plain data. No function body has a part in it. */
export interface Surface {
  exports: [name: string, exported: Exported][];
  /** The specifiers of `export *`. */
  stars: string[];
}

/**
 * - `call`, `new`: the positions at which a dotted path takes a location, joined by commas.
 * - `type`: `type` if a name is exported only as one.
 * - `metadata`: a type with the same decorator metadata as a name, or `class`.
 * - `text`: a file's text. The specifier is a path from the project's root.
 *
 * The answer is `""` wherever nothing is known.
 */
export type Question = [
  kind: "call" | "new" | "type" | "metadata" | "text",
  specifier: string,
  ...path: string[],
];

/** How questions reach other files. */
export interface Surfaces extends Pick<Host, "read"> {
  resolve(specifier: string, importer: string): string | undefined;
  /** May leave out a file that neither has nor forwards a location if `forCall` is set. */
  surfaceOf(file: string, forCall: boolean): Surface | undefined;
}

interface Found {
  file: string;
  exported: Exported;
}

const indexes = new WeakMap<Surface, Map<string, Exported>>();

export function answer(
  surfaces: Surfaces,
  importer: string,
  [kind, specifier, ...path]: Question,
): string {
  if (kind === "text") return surfaces.read(specifier) ?? "";
  const forCall = kind === "call" || kind === "new";
  const seen = new Set<string>();

  function find(from: string, specifier: string, name: string): Found | undefined {
    const file = surfaces.resolve(specifier, from);
    const key = `${file}\0${name}`;
    if (file === undefined || seen.has(key)) return undefined;
    seen.add(key);
    const surface = surfaces.surfaceOf(file, forCall);
    if (!surface) return undefined;
    if (!indexes.has(surface)) indexes.set(surface, new Map(surface.exports));
    const exported = indexes.get(surface)!.get(name);
    if (exported?.kind === "forward" && exported.name !== "*") {
      return find(file, exported.specifier, exported.name);
    }
    let found = exported && { file, exported };
    for (const star of name === "default" ? [] : surface.stars) {
      if (found && found.exported.kind !== "type") break;
      found = find(file, star, name) ?? found;
    }
    return found;
  }

  let found = path.length > 0 ? find(importer, specifier, path.shift()!) : undefined;
  while (found?.exported.kind === "forward" && path.length > 0) {
    seen.clear();
    found = find(found.file, found.exported.specifier, path.shift()!);
  }
  const exported = found?.exported;
  if (!exported || exported.kind === "forward") return "";
  if (kind === "type") return exported.kind === "type" ? "type" : "";
  if (kind === "metadata") return path.length === 0 ? (exported.metadata ?? "") : "";
  if (exported.kind === "type") return "";
  const callee = calleeKey(path, kind === "new");
  return exported.locations.find(([each]) => each === callee)?.[1].join() ?? "";
}

/** The key in `locations` for a call with these names after the declared one. */
export function calleeKey(names: string[], isNew: boolean): string {
  return (isNew ? "new" : "") + names.map((name) => `.${name}`).join("");
}
