// What a start of the program would load, and in what order, by its modules' static imports.
import { isBuiltin } from "node:module";
import type { Version } from "../code/version.js";
import type { LiveSources } from "./sources.js";

const LOADED_BY_CALL = /\b(?:require|import)\(\s*["']([^."'/][^"']*)/g;

const byCall = new WeakMap<Version, string[]>();

/** The specifiers of the packages that these modules name, or any that they import. */
export function packagesImported(sources: LiveSources, roots: string[]): Set<string> {
  const specifiers = new Set<string>();
  for (const [version] of modulesFrom(sources, roots)) {
    if (!byCall.has(version)) {
      const { source, code } = version;
      // The code has no comments, but may have yet to be decoded.
      const found = source.search(LOADED_BY_CALL) < 0 ? [] : [...code().matchAll(LOADED_BY_CALL)];
      byCall.set(
        version,
        found.map(([, specifier]) => specifier!),
      );
    }
    for (const specifier of [
      ...version.loads.map((each) => each.specifier),
      ...byCall.get(version)!,
    ])
      if (!isBuiltin(specifier) && !sources.resolveFrom(specifier, version))
        specifiers.add(specifier);
  }
  return specifiers;
}

/**
 * Each module that these lead to, with those that it imports, in the order that `require` would go.
 * It compiles what it must.
 */
export function* modulesFrom(
  sources: LiveSources,
  roots: string[],
): Generator<[Version, imports: string[]]> {
  const reached = new Set<string>();
  for (const stack = roots.toReversed(); stack.length > 0;) {
    const path = stack.pop()!;
    if (reached.has(path)) continue;
    reached.add(path);
    const version = sources.versionOf(path);
    if (!version) continue;
    const imports = version.loads.flatMap(({ specifier }) =>
      isBuiltin(specifier) ? [] : (sources.resolveFrom(specifier, version) ?? []),
    );
    stack.push(...imports.toReversed());
    yield [version, imports];
  }
}

/** The ES modules that can be loaded without loading any of `avoided`. */
export function modulesAvoiding(sources: LiveSources, entry: string, avoided: string[]): Version[] {
  const modules = [...modulesFrom(sources, [entry])];
  const tainted = new Set(avoided);
  for (let size = 0; size < tainted.size;) {
    size = tainted.size;
    for (const [{ home }, imports] of modules)
      if (imports.some((each) => tainted.has(each))) tainted.add(home.path);
  }
  return modules
    .map(([version]) => version)
    .filter(({ home, format }) => format === "esm" && !tainted.has(home.path));
}
