// A waiting process is the program's next run, started ahead of need. It loads the packages that
// the last start-up did, and runs none of the user's code until srcd says so.
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { prepareLexer } from "../../run/export-names.js";
import { collectYoungGeneration } from "../garbage.js";
import type { PackageLoad, Preparation } from "../preloading.js";
import { ask } from "./ask.js";
import { prepareClocks, withClocksStopped } from "./clocks.js";
import { keepEarlyChildren } from "./forks.js";
import type { EarlyPackages } from "./packages/early.js";
import { setGated, takeImports } from "./packages/es-modules.js";
import type { Group } from "./packages/group.js";
import { moduleFor, setLoadListener, startLoaderThread } from "./packages/loader.js";
import { Preloader } from "./packages/preloader.js";
import { fetchResolutions, pauseReports } from "./packages/resolutions.js";

/** What a waiting process has loaded of packages. */
interface Loaded {
  early: EarlyPackages | undefined;
  /** Those that the program can still be given. */
  usable: Group[];
  /** False if srcd wanted the process before all were loaded. */
  hadTime: boolean;
}

const NOTHING: Loaded = { early: undefined, usable: [], hadTime: true };

/** Returns when the program is to run. */
export async function waitToRun(preparation: Preparation): Promise<EarlyPackages | undefined> {
  const { loads } = preparation;
  prepareClocks();
  fetchResolutions();
  const resumeReports = pauseReports();
  // Setting up the guards takes half as long as starting the process did.
  const isWorthIt = loads.length > 0 && ask("hasTime");
  const { early, usable, hadTime } = isWorthIt ? await loadPackages(preparation) : NOTHING;
  const urls = hadTime && ask("hasTime") ? [...importedAmong(loads), ...preparation.link] : [];
  const warnings = await withoutWarnings(async () => {
    await link(urls);
    if (preparation.usesLoaderThread && ask("hasTime")) startLoaderThread();
  });

  const linked = takeImports().map(({ url }) => fileURLToPath(url));
  const files = [...new Set([...usable.flatMap((group) => group.files), ...linked])];
  const packages = new Set(usable.map(({ folder }) => folder)).size;
  if (hadTime && ask("hasTime")) {
    if (preparation.main !== undefined) prepareLexer();
    early?.warmUp();
    // The program's first allocations would otherwise pay for copying all that was loaded. It takes
    // two collections to move an object to the old generation.
    collectYoungGeneration();
    collectYoungGeneration();
  }
  withClocksStopped(() => keepEarlyChildren(ask("wait", { files, packages })));
  resumeReports();
  for (const args of warnings) Reflect.apply(process.emitWarning, process, args);
  return early;
}

async function loadPackages({ loads, held, changedGlobals, main }: Preparation): Promise<Loaded> {
  const preloader = new Preloader(held);
  setLoadListener(preloader);
  // A package keeps the `require.main` of the time when it loaded.
  if (main !== undefined) process.mainModule = Object.assign(moduleFor(resolve(main)), { id: "." });
  let hadTime = true;
  for (const load of loads) {
    if (!preloader.wants(load)) continue;
    if (!(hadTime = ask("hasTime"))) break;
    await preloader.load(load);
  }
  Reflect.deleteProperty(process, "mainModule");
  setLoadListener(undefined);
  const { early, gated } = preloader.finish();
  setGated(gated);
  const usable = preloader.groups.filter(({ state }) => state === "waiting");
  for (const group of changedGlobals.length > 0 ? usable : []) {
    if (!(hadTime &&= ask("hasTime"))) break;
    group.findMentions(changedGlobals);
  }
  return { early, usable, hadTime };
}

/** The URLs of the modules that an `import` is likely to ask for, whether they ran early or not. */
function importedAmong(loads: PackageLoad[]): string[] {
  return loads
    .filter(({ id, isInner, parent }) => id && !isInner && !parent && !/\.(?:json|node)$/.test(id))
    .map(({ id, isImport }) => (isImport ? id : pathToFileURL(id).href));
}

/**
 * Has Node read and link modules. The first import throws, so none of the others runs. Before that
 * it reads `import.meta`, whose first read makes Node load some code of its own.
 */
async function link(urls: string[]): Promise<void> {
  if (urls.length === 0) return;
  const imports = ["data:text/javascript,import.meta;throw null", ...urls].map(
    (url) => `import ${JSON.stringify(url)};`,
  );
  await import(`data:text/javascript,${encodeURIComponent(imports.join(""))}`).catch(
    (error: unknown) => {
      if (error !== null) throw error;
    },
  );
}

/** Gives the arguments of the warnings that Node would have printed during `action`. */
async function withoutWarnings(action: () => Promise<void>): Promise<unknown[][]> {
  const { emitWarning } = process;
  const warnings: unknown[][] = [];
  process.emitWarning = (...args: unknown[]) => void warnings.push(args);
  await action();
  process.emitWarning = emitWarning;
  return warnings;
}
