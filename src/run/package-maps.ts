// `imports` and `exports` as Node reads them. tsc's reading differs: it takes `types`, and goes on to
// the next target when a file is missing.
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { PathConditionsMap } from "resolve-pkg-maps";
import type { Package } from "../project/packages.js";
import { absolute } from "../project/paths.js";

const require = createRequire(import.meta.url);

/**
 * What Node would load for `#name`, or for a subpath of the package: "" or `name`. It is an absolute
 * path, which need not exist, or another package's specifier. Nothing where Node would throw.
 */
export function targetOf(
  { folder, imports, exports }: Package,
  request: { imported: string } | { exported: string },
  conditions: readonly string[],
): string | undefined {
  // Loaded late, since most programs have no need of it.
  const maps = require("resolve-pkg-maps") as typeof import("resolve-pkg-maps");
  const narrow = (map: unknown): PathConditionsMap => pruned(map, conditions) as PathConditionsMap;
  try {
    const [target] =
      "imported" in request
        ? maps.resolveImports(narrow(imports), literal(request.imported), conditions)
        : maps.resolveExports(narrow(exports), literal(request.exported), conditions);
    if (!target?.startsWith("./")) return target;
    // The part that a `*` stood for must not lead out of the package either.
    if (/\/(?:\.\.?|node_modules)(?:\/|$)/.test(target)) return undefined;
    return absolute(fileURLToPath(new URL(target, pathToFileURL(`${folder}/`))));
  } catch {
    return undefined;
  }
}

/** The library stops at a condition with no match inside it, where Node tries the next. */
function pruned(value: unknown, conditions: readonly string[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((each) => pruned(each, conditions));
  const kept = Object.entries(value).flatMap(([key, inner]) => {
    const target = pruned(inner, conditions);
    if (/^[.#]/.test(key)) return [[key, target]];
    return target !== undefined && (key === "default" || conditions.includes(key))
      ? [[key, target]]
      : [];
  });
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** The library would read `$$` or `$&` as `String.replace` does. A target is a URL, so `%24` serves. */
const literal = (request: string): string => request.replace(/\$(?=[$&'`])/g, "%24");
