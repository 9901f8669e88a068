import { isFile, kindOf } from "../project/files.js";
import { locateConfig } from "../project/load.js";
import { absolute } from "../project/paths.js";
import type { Program } from "../run/child.js";
import { type Invocation, UsageError } from "./invocation.js";

/** What an entry may leave out, or spell as the file that it compiles to. */
const EXTENSIONS = [".ts", ".tsx", ".mts", ".cts", ".js", ".jsx"];

/**
 * The program that `[node flags] <entry> [args]` names.
 *
 * @throws {UsageError} if there is no such entry.
 */
export function programOf({ nodeFlags, operands }: Invocation): Program {
  const [entry, ...args] = operands;
  if (entry === undefined) throw new UsageError("Name the program's entry, such as src/main.ts.");
  const path = absolute(entry);
  const stem = path.replace(/\.[cm]?jsx?$/, "");
  // Node's test runner takes patterns.
  const exists =
    nodeFlags.includes("--test") || kindOf(path) || EXTENSIONS.some((end) => isFile(stem + end));
  if (!exists) throw new UsageError(`The entry ${JSON.stringify(entry)} does not exist.`);
  return { nodeFlags, entry, args };
}

/** The URL of the module that runs first in the program, with srcd's options as its query. */
export function preloadFor(url: URL, { options }: Invocation): URL {
  const { project, module, json, "no-cache": noCache } = options;
  if (module !== undefined && module.toLowerCase() !== "commonjs")
    throw new UsageError(`--module can only be "commonjs".`);
  if (project !== undefined) url.searchParams.set("project", locateConfig(project));
  if (module !== undefined) url.searchParams.set("commonjs", "");
  if (json) url.searchParams.set("json", "");
  if (noCache) url.searchParams.set("no-cache", "");
  return url;
}
