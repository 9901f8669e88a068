// What a start of the program would load, and in what order, by its modules' static imports.
import { isBuiltin } from "node:module";
import { kindOf } from "../../project/files.js";
import { isInPackage } from "../../project/host.js";
import { isJson } from "../../project/inputs.js";
import { absolute, ancestors, folderOf, realPath } from "../../project/paths.js";
import type { Version } from "../code/version.js";
import type { LiveSources } from "./sources.js";

/** An import that Node resolves by itself. */
export interface PackageImport {
  specifier: string;
  importer: Version;
}

export function isSameImport(a: PackageImport, b: PackageImport | undefined): boolean {
  return (
    a.specifier === b?.specifier &&
    a.importer.home.path === b.importer.home.path &&
    a.importer.format === b.importer.format
  );
}

/** The packages that load before any of the user's code can have done anything. */
export function leadingPackages(sources: LiveSources, entry: string): PackageImport[] {
  const packages: PackageImport[] = [];
  const seen = new Set<string>();
  /** Tells whether what follows still comes before the user's code. */
  const visit = (path: string): boolean => {
    if (seen.has(path) || isJson(path)) return true;
    seen.add(path);
    const importer = sources.versionOf(path);
    if (!importer) return false;
    const isInert = importer.loadable().effects === "none";
    for (const { specifier, after } of importer.loads) {
      if (after > 0 && importer.format === "cjs" && !isInert) return false;
      if (isBuiltin(specifier)) continue;
      const file = sources.resolveFrom(specifier, importer);
      if (file !== undefined ? !visit(file) : !isInstalled(specifier, importer)) return false;
      if (file === undefined) packages.push({ specifier, importer });
    }
    return isInert;
  };
  visit(entry);
  return packages;
}

/** A linked package's JavaScript may be the user's own code. */
function isInstalled(specifier: string, { home }: Version): boolean {
  const name = /^(?:@[^/]+\/)?[^./#][^/:]*(?=\/|$)/.exec(specifier)?.[0];
  for (const folder of name ? ancestors(folderOf(home.path)) : []) {
    const path = absolute(folder, "node_modules", name!);
    if (kindOf(path) === "folder") return isInPackage(realPath(path));
  }
  return false;
}

/** Each module that the entry leads to, with those that it imports. It compiles what it must. */
export function* modulesFrom(
  sources: LiveSources,
  entry: string,
): Generator<[Version, imports: string[]]> {
  const reached = new Set([entry]);
  for (const path of reached) {
    const version = sources.versionOf(path);
    if (!version) continue;
    const imports = version.loads.flatMap(({ specifier }) =>
      isBuiltin(specifier) ? [] : (sources.resolveFrom(specifier, version) ?? []),
    );
    for (const each of imports) reached.add(each);
    yield [version, imports];
  }
}

/** The ES modules that can be loaded without loading any of `avoided`. */
export function modulesAvoiding(sources: LiveSources, entry: string, avoided: string[]): Version[] {
  const modules = [...modulesFrom(sources, entry)];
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
