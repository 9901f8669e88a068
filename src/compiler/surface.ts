// What one file must know of the others. Nothing here loads TypeScript, so a cache can check that
// stored output still holds by asking its questions again.
import type { Surfaces } from "./exported.js";
import { calleeKey, lookUp } from "./look-up.js";
import { summaryOf } from "./summaries.js";

export type { Exported, Summarized, Surface, Surfaces } from "./exported.js";

/**
 * - `call`, `new`: the positions at which a dotted path takes a location, joined by commas.
 * - `method`: each such list that a method takes anywhere, joined by semicolons. Its name stands
 *   in the place of the specifier.
 * - `path`: what a specifier becomes under `rewritePaths`.
 * - `type`: `type` if a name is exported only as one.
 * - `summary`: an `ImportSummary` of a dotted path, as JSON.
 * - `text`: a file's text. The specifier is a path from the project's root.
 *
 * The answer is `""` wherever nothing is known.
 */
export type Question = [
  kind: "call" | "new" | "method" | "path" | "type" | "summary" | "text",
  specifier: string,
  ...path: string[],
];

export function answer(
  surfaces: Surfaces,
  importer: string,
  [kind, specifier, ...path]: Question,
): string {
  if (kind === "text") return surfaces.read(specifier) ?? "";
  if (kind === "method") return surfaces.methods?.(importer).get(specifier) ?? "";
  if (kind === "path") return surfaces.runnablePath?.(specifier, importer) ?? "";
  if (kind === "summary") {
    const summary = summaryOf(surfaces, importer, specifier, path);
    return summary ? JSON.stringify(summary) : "";
  }
  const found = lookUp(surfaces, importer, specifier, path, kind !== "type");
  if (kind === "type") return found?.exported.kind === "type" ? "type" : "";
  if (found?.exported.kind !== "value" || found.exported.locations.length === 0) return "";
  const callee = calleeKey(found.rest, kind === "new");
  return found.exported.locations.find(([each]) => each === callee)?.[1].join() ?? "";
}
