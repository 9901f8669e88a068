// Keeps the program's next run ready. One waiting process has Node booted and the leading packages
// loaded, and outlives any edit to the user's code. In a large program a second has the user's
// modules linked as well, and serves until one of those changes.
import { lstatSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { isInPackage } from "../../project/host.js";
import { absolute, ancestors, folderOf } from "../../project/paths.js";
import type { Program } from "../../run/child.js";
import type { Version } from "../code/version.js";
import type { Preparation } from "../pipes.js";
import type { Instance } from "./instance.js";
import type { LoadedCode } from "./loaded-code.js";
import { isSameImport, leadingPackages, modulesAvoiding, type PackageImport } from "./outlook.js";
import type { LiveSources } from "./sources.js";

/** Fewer modules than this load in less time than a second waiting process is worth. */
const WORTH_LINKING = { modules: 20, bytes: 100_000 };

/** Node's flags that do nothing before srcd's own code runs: no output, port, file or user's code. */
const SILENT_FLAG =
  /^(?:-C|--(?:conditions|disable-warning|dns-result-order|enable-source-maps|env-file(?:-if-exists)?|expose[-_]gc|import|max[-_][\w-]+[-_]size|no-[\w-]+|stack[-_]trace[-_]limit|title|trace-(?:deprecation|uncaught|warnings)|unhandled-rejections|use-\w+-ca))(?:=|$)/;

/** Whether a process can be started ahead of need with no one the wiser. */
export function canWait({ nodeFlags }: Program): boolean {
  const inherited = (process.env["NODE_OPTIONS"] ?? "").split(/\s+/);
  // What NODE_OPTIONS imports runs before srcd's own module does.
  if (inherited.some((flag) => flag.startsWith("--import"))) return false;
  return [...nodeFlags, ...inherited].every(
    (flag) => !flag.startsWith("-") || SILENT_FLAG.test(flag),
  );
}

interface Spare {
  instance: Instance;
  packages: PackageImport[];
  hasEnded: boolean;
}

export interface SparesOptions {
  /** Starts a waiting process, which will ask what to load. */
  spawn(preparation: (loaded: LoadedCode) => Preparation): Instance;
  /** The files that Node reads as it boots. */
  bootFiles: string[];
  /** Whether the user's own `--import` runs before any package does. */
  hasPreloads: boolean;
}

export class Spares {
  readonly #options: SparesOptions;
  #plain: Spare | undefined = undefined;
  #linked: Spare | undefined = undefined;
  /** Those that the last run was seen to load with no effect. */
  #quiet: PackageImport[] = [];

  constructor(options: SparesOptions) {
    this.#options = options;
  }

  /** Takes note of what a run has shown of the packages that it began with. */
  learn(packages: PackageImport[], isQuiet: boolean): void {
    this.#quiet = isQuiet && !this.#options.hasPreloads ? packages : [];
  }

  /** Starts what is missing. `hot` is the file that was saved last, and so may be saved next. */
  replenish(sources: LiveSources, entry: string, hot: string | undefined): void {
    // One that ended by itself met an effect, and so would the next.
    if (this.#plain?.hasEnded) this.#quiet = [];
    const leading = leadingPackages(sources, entry);
    const count = leading.findIndex((each, index) => !isSameImport(each, this.#quiet[index]));
    const packages = count < 0 ? leading : leading.slice(0, count);
    const main = sources.versionOf(entry)?.format === "cjs" ? entry : undefined;
    const suits = (spare: Spare | undefined): boolean =>
      !!spare &&
      isPrefix(spare.packages, packages) &&
      spare.packages.length === packages.length &&
      hasCurrentCode(spare, sources);
    if (!suits(this.#plain) || (this.#plain!.hasEnded && packages.length > 0)) {
      discard(this.#plain);
      this.#plain = this.#start(packages, main, entry, []);
    }
    if (suits(this.#linked) || main !== undefined) return;
    discard(this.#linked);
    const modules = modulesAvoiding(sources, entry, [entry, hot ?? entry]);
    const bytes = modules.reduce((sum, { loadable }) => sum + loadable().script.length, 0);
    const isWorth = modules.length >= WORTH_LINKING.modules || bytes >= WORTH_LINKING.bytes;
    this.#linked = isWorth ? this.#start(packages, main, entry, modules) : undefined;
  }

  /** The best process whose every assumption still holds. The caller now owns it. */
  async take(sources: LiveSources, entry: string): Promise<Instance | undefined> {
    const leading = leadingPackages(sources, entry);
    for (const spare of [this.#linked, this.#plain]) {
      if (!spare) continue;
      const isLikely = (): boolean =>
        !spare.hasEnded && isPrefix(spare.packages, leading) && hasCurrentCode(spare, sources);
      const paths = isLikely() && (await spare.instance.prepared);
      if (spare === this.#linked) this.#linked = undefined;
      else this.#plain = undefined;
      if (paths && isLikely() && this.#isUnchanged(spare.instance, paths)) return spare.instance;
      discard(spare);
    }
    return undefined;
  }

  /** Resolves when they have ended. */
  discardAll(): Promise<unknown> {
    const ended = [discard(this.#plain), discard(this.#linked)];
    this.#plain = this.#linked = undefined;
    return Promise.all(ended);
  }

  #start(
    packages: PackageImport[],
    main: string | undefined,
    entry: string,
    modules: Version[],
  ): Spare {
    const importing = (specifiers: string[]): string =>
      specifiers.map((each) => `import ${JSON.stringify(each)};`).join("\n");
    const instance = this.#options.spawn((loaded) => {
      const paths = modules.map(({ home }) => home.path);
      const urls = [
        "data:text/javascript,throw null",
        ...paths.map((path) => pathToFileURL(path).href),
      ];
      return {
        packages: packages.map(({ specifier, importer: { format, home } }) =>
          format === "cjs"
            ? { specifier, importer: home.path }
            : loaded.invent(home.path, importing([specifier]), [specifier]),
        ),
        main,
        link: modules.length > 0 ? loaded.invent(entry, importing(urls), paths).url : undefined,
      };
    });
    const spare = { instance, packages, hasEnded: false };
    const end = (): void => void (spare.hasEnded = true);
    instance.running.child.exited.then(end, end);
    return spare;
  }

  /** A package manager keeps a file's `mtime`, but nothing can set its `ctime`. */
  #isUnchanged({ running, loaded }: Instance, read: string[]): boolean {
    const checked = new Set<string>();
    const isOld = (path: string, stat: typeof statSync): boolean => {
      try {
        return stat(path)!.ctimeMs < running.spawnedAt;
      } catch {
        // It may have been missing all along. If not, its folder has changed.
        return folderOf(path) === path || isOld(folderOf(path), statSync);
      }
    };
    for (const given of [...read, ...loaded.uncompiled, ...this.#options.bootFiles]) {
      const path = absolute(given);
      if (!isOld(path, statSync)) return false;
      if (!isInPackage(path)) continue;
      // A new file or link there can change what a specifier means.
      for (const folder of ancestors(folderOf(path))) {
        if (checked.has(folder) || !isInPackage(`${folder}/`)) break;
        checked.add(folder);
        const manifest = statSync(`${folder}/package.json`, { throwIfNoEntry: false });
        if (!isOld(folder, lstatSync) || (manifest && manifest.ctimeMs >= running.spawnedAt))
          return false;
      }
    }
    return true;
  }
}

function isPrefix(some: PackageImport[], all: PackageImport[]): boolean {
  return some.every((each, index) => isSameImport(each, all[index]));
}

function hasCurrentCode({ instance: { loaded } }: Spare, sources: LiveSources): boolean {
  for (const [path, file] of loaded.files) {
    if (!file.isPristine || file.loaded !== sources.versionOf(path)) return false;
  }
  return loaded.failed.size === 0 && !loaded.redirected();
}

function discard(spare: Spare | undefined): Promise<unknown> | undefined {
  // No handler of a package's may run.
  spare?.instance.running.child.process.kill("SIGKILL");
  return spare?.instance.running.child.exited.catch(() => {});
}
