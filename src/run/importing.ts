// What the hooks for `import` do, on whichever thread they run.
import type { ResolveFnOutput, ResolveHookContext } from "node:module";
import { exportNames } from "./export-names.js";
import type { Hooks, Loaded } from "./hooks.js";

/**
 * Most versions of Node give CommonJS from a hook a crippled `require`. So Node gets a stub that
 * has the real loader run the file, and in which it finds the names that the file exports.
 */
export function loadImport(hooks: Hooks, url: string): Loaded | undefined {
  const loaded = hooks.load(url);
  if (loaded?.format !== "commonjs") return loaded;
  const { names, foreign } = exportNames(hooks, url, loaded.source);
  const stub = [
    "module.constructor._load(__filename);",
    ...[...names].map((name) => `0 && (exports[${JSON.stringify(name)}] = 0);`),
    ...[...foreign].map((file) => `0 && __exportStar(require(${JSON.stringify(file)}));`),
    // In a stack trace, the stub must not pass for the file's first line.
    "//# sourceURL=srcd:commonjs",
  ];
  return { ...loaded, source: stub.join("\n") };
}

/** TypeScript lets an ES module import JSON with no attribute, which Node would refuse. */
export function withJsonType(
  resolved: ResolveFnOutput,
  { parentURL = "" }: ResolveHookContext,
): ResolveFnOutput {
  const needsType =
    /\.json(?:[?#]|$)/.test(resolved.url) && /\.[cm]?tsx?(?:[?#]|$)/.test(parentURL);
  return needsType ? { ...resolved, importAttributes: { type: "json" } } : resolved;
}
