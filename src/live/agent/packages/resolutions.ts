// Caches how Node resolved specifiers in and into packages, across runs. Resolving takes a fifth of
// the time to load packages. srcd keeps the results while the packages are unchanged.
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { type NodeFlags, type Resolutions, withoutOwnFlags } from "../../preloading.js";
import { askForCode, tell } from "../ask.js";
import { parse, setTimeout } from "../builtins.js";
import { withTask } from "../startup-tasks.js";
import { statSync } from "../files.js";
import { hasForeignHooks } from "./loader.js";
import { resolveRelative } from "./relative.js";

/** New resolutions come in bursts, which are reported together. */
const REPORT_AFTER_MS = 300;
const INSTALLED = /[\\/]node_modules[\\/]/;
/**
 * Not a package, but a tool's folder such as `node_modules/.vite-temp`. It changes at every start,
 * and srcd forgets all resolutions when the folder of any one has changed.
 */
const WORKING_FOLDER = /[\\/]node_modules[\\/]\.(?!.*[\\/]node_modules[\\/])/;

const flags: NodeFlags = {
  execArgv: withoutOwnFlags(process.execArgv),
  NODE_OPTIONS: process.env["NODE_OPTIONS"],
  NODE_PATH: process.env["NODE_PATH"],
};

/** `null` where the cache cannot be used, since another tool may have a say in resolving. */
let known: Resolutions | null | undefined;
let unreported: Resolutions | undefined;
let isReporting = true;
/** By a folder of the user's, the nearest `node_modules`. */
const homes = new Map<string, string | undefined>();

function all(): Resolutions | null {
  if (known !== undefined) return known;
  const { answer, code } = askForCode("resolutions", [flags]);
  return (known = answer ? (parse(code.toString()) as Resolutions) : null);
}

/** Fetches the cache ahead of need, for a waiting process. */
export const fetchResolutions = (): void => void all();

function homeOf(folder: string): string | undefined {
  if (!homes.has(folder)) {
    const home = join(folder, "node_modules");
    const above = dirname(folder);
    const exists = statSync(home, { throwIfNoEntry: false }) !== undefined;
    homes.set(folder, exists ? home + sep : above === folder ? undefined : homeOf(above));
  }
  return homes.get(folder);
}

/** Importers with the same key get the same answer. `importer` is a path, or a URL for `import`. */
function keyOf(specifier: string, importer: string): string | undefined {
  const isUrl = importer.startsWith("file:");
  // Node asks a hook from `module.register` after srcd's, and such a hook may go by the query.
  if (isUrl && (hasForeignHooks() || importer.includes("?"))) return undefined;
  const folder = importer.slice(0, importer.lastIndexOf(isUrl ? "/" : sep) + 1);
  if (INSTALLED.test(folder)) return WORKING_FOLDER.test(folder) ? undefined : folder;
  if (!/^[@\w][^:]*$/.test(specifier) || !folder) return undefined;
  const home = homeOf(isUrl ? fileURLToPath(folder) : folder);
  return home && isUrl ? `import ${home}` : home;
}

export function recall(specifier: string, importer: string): string | undefined {
  const key = keyOf(specifier, importer);
  if (key === undefined || !all()) return undefined;
  const found = known![key]?.[specifier];
  if (typeof found === "string") return found;
  const file = importer.startsWith("file:") ? undefined : resolveRelative(specifier, importer);
  if (file !== undefined) remember(specifier, importer, file);
  return file;
}

/** `answer` is a path, or a URL after a format and a space. */
export function remember(specifier: string, importer: string, answer: string): void {
  const isInPackage = INSTALLED.test(answer) && !WORKING_FOLDER.test(answer);
  const key = isInPackage ? keyOf(specifier, importer) : undefined;
  if (key === undefined || !all()) return;
  if (!unreported && isReporting)
    withTask(undefined, () => setTimeout(report, REPORT_AFTER_MS).unref());
  (known![key] ??= {})[specifier] = ((unreported ??= {})[key] ??= {})[specifier] = answer;
}

/**
 * Stops the report timer, which a waiting process would blame on a package. Returns how to resume.
 */
export function pauseReports(): () => void {
  isReporting = false;
  return () => {
    isReporting = true;
    unreported = undefined;
  };
}

function report(): void {
  if (unreported) tell("resolved", flags, unreported);
  unreported = undefined;
}
