import type { PackageManifest } from "./declarations.js";

/** The subpaths by which a package's users reach one of its files, such as `./dist/a.js`. */
export function subpathsOf(output: string, { exports, main }: PackageManifest["json"]): string[] {
  if (exports === undefined || exports === null) {
    const entry = `./${(typeof main === "string" ? main : "index").replace(/^\.\//, "")}`;
    return [entry, `${entry}.js`, `${entry}/index.js`].includes(output) ? [".", output] : [output];
  }
  const hasSubpaths = Object.keys(Object(exports)).some((key) => key.startsWith("."));
  const map = (hasSubpaths ? exports : { ".": exports }) as Record<string, unknown>;
  // Node takes an exact key, or else the pattern with the longest text before its `*`.
  const reach = (key: string): number =>
    key.includes("*") ? key.indexOf("*") : Number.MAX_SAFE_INTEGER;
  const keys = Object.keys(map).toSorted((a, b) => reach(b) - reach(a) || b.length - a.length);
  const subpaths = keys.flatMap((key) =>
    targetsIn(map[key]).flatMap((target) => {
      const star = matchOf(target, output);
      const subpath = star === undefined ? undefined : key.replace("*", () => star);
      return subpath && keys.find((each) => matchOf(each, subpath) !== undefined) === key
        ? subpath
        : [];
    }),
  );
  return [...new Set(subpaths)];
}

function targetsIn(value: unknown): string[] {
  return typeof value === "string" ? [value] : Object.values(Object(value)).flatMap(targetsIn);
}

/** What a pattern's `*` stands for in a path: `""` for an exact match, nothing for none. */
function matchOf(pattern: string, path: string): string | undefined {
  const [prefix = "", suffix] = pattern.split("*");
  if (suffix === undefined) return pattern === path ? "" : undefined;
  const fits =
    path.length > prefix.length + suffix.length && path.startsWith(prefix) && path.endsWith(suffix);
  return fits ? path.slice(prefix.length, path.length - suffix.length) : undefined;
}
