import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { requireOwnImports } from "./plug-and-play.js";

if (process.versions["pnp"] && process.versions.node.startsWith("20.")) requireOwnImports();

/**
 * Loads one of srcd's modules. `import()` takes half as long again, and on the loader's thread goes
 * through its own hooks, but a flag may have turned `require` off for ES modules.
 */
export async function loadOwnModule<T>(url: string): Promise<T> {
  return process.features.require_module ? createRequire(url)(fileURLToPath(url)) : import(url);
}
