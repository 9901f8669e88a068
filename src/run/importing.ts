// What the hooks for `import` do, on whichever thread they run.
import type { LoadHookContext, ResolveFnOutput, ResolveHookContext } from "node:module";
import { fileURLToPath } from "node:url";
import { exportNames, esmWrapper } from "./export-names.js";
import type { Hooks, LoadResult } from "./hooks.js";

/** The hook of OpenTelemetry and Sentry. It drops CommonJS that other hooks give, but for the entry's. */
const DROPS_COMMONJS = "/import-in-the-middle/";

let isCommonJsDropped = false;
let entry: string | undefined;

/**
 * Most versions of Node give CommonJS from a hook a crippled `require`. So Node gets a stub that
 * has the real loader run the file, and in which it finds the names that the file exports.
 */
export function loadImport(
  hooks: Hooks,
  url: string,
  { importAttributes }: LoadHookContext,
): LoadResult | undefined {
  isCommonJsDropped ||= url.includes(DROPS_COMMONJS);
  // It asks for the file's text, or bytes.
  if (importAttributes?.["type"] !== undefined) return undefined;
  const loaded = hooks.load(url);
  if (loaded?.format !== "commonjs") return loaded;
  const names = exportNames(hooks, url, loaded.source);
  // In a stack trace, the stub must not pass for the file's first line.
  const label = "\n//# sourceURL=srcd:commonjs";
  if (isCommonJsDropped && url !== entry) {
    return { ...loaded, format: "module", source: esmWrapper(fileURLToPath(url), names) + label };
  }
  const stub = [
    "module.constructor._load(__filename);",
    ...[...names].map((name) => `0 && (exports[${JSON.stringify(name)}] = 0);`),
  ];
  return { ...loaded, source: stub.join("\n") + label };
}

/** The last word on what Node has resolved. */
export function finishResolving(
  resolved: ResolveFnOutput,
  { parentURL, importAttributes }: ResolveHookContext,
): ResolveFnOutput {
  if (parentURL === undefined) entry = resolved.url;
  // TypeScript lets an ES module import JSON with no attribute, which Node would refuse.
  const needsType =
    /\.json(?:[?#]|$)/.test(resolved.url) &&
    /\.[cm]?tsx?(?:[?#]|$)/.test(parentURL ?? "") &&
    importAttributes?.["type"] === undefined;
  return needsType ? { ...resolved, importAttributes: { type: "json" } } : resolved;
}
