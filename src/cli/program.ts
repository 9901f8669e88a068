import { isFile, kindOf } from "../project/files.js";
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
