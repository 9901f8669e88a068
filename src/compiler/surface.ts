// What one file must know of the others. Nothing here loads TypeScript, so a cache can check that
// stored output still holds by asking its questions again.
import type { Host } from "./host.js";
import { calleeKey, lookUp } from "./look-up.js";
import { summaryOf } from "./summaries.js";

/** An export of another module. `name` is `*` for the whole of it. */
export interface Reexport {
  specifier: string;
  name: string;
}

export type Exported =
  | {
      kind: "value";
      /** The positions that take a location, by what follows the name: `""`, `new` or `.method`. */
      locations: [callee: string, positions: number[]][];
      local?: string;
    }
  | { kind: "type"; local?: string; from?: Reexport }
  | ({ kind: "forward" } & Reexport);

/** A top-level name, as an enum or decorator metadata in another file may read it. */
export interface Summarized {
  /** Its declarations, and the dotted paths that they mention. */
  texts: string[];
  mentions: string[];
  from?: Reexport | undefined;
}

/** What a file shows to the others, as plain data. */
export interface Surface {
  exports: [name: string, exported: Exported][];
  /** The specifiers of `export *`. */
  stars: string[];
  /** The exported names that have a summary, and those that they mention in turn. */
  summaries?: [local: string, summary: Summarized][];
}

/**
 * - `call`, `new`: the positions at which a dotted path takes a location, joined by commas.
 * - `type`: `type` if a name is exported only as one.
 * - `summary`: an `ImportSummary` of a dotted path, as JSON.
 * - `text`: a file's text. The specifier is a path from the project's root.
 *
 * The answer is `""` wherever nothing is known.
 */
export type Question = [
  kind: "call" | "new" | "type" | "summary" | "text",
  specifier: string,
  ...path: string[],
];

/** How questions reach other files. */
export interface Surfaces extends Pick<Host, "read"> {
  resolve(specifier: string, importer: string): string | undefined;
  /** May leave out a file that neither has nor forwards a location if `forCall` is set. */
  surfaceOf(file: string, forCall: boolean): Surface | undefined;
}

export function answer(
  surfaces: Surfaces,
  importer: string,
  [kind, specifier, ...path]: Question,
): string {
  if (kind === "text") return surfaces.read(specifier) ?? "";
  if (kind === "summary") {
    const summary = summaryOf(surfaces, importer, specifier, path);
    return summary ? JSON.stringify(summary) : "";
  }
  const found = lookUp(surfaces, importer, specifier, path, kind !== "type");
  if (kind === "type") return found?.exported.kind === "type" ? "type" : "";
  if (found?.exported.kind !== "value") return "";
  const callee = calleeKey(found.rest, kind === "new");
  return found.exported.locations.find(([each]) => each === callee)?.[1].join() ?? "";
}
