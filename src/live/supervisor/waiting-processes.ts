// Keeps the program's next run ready. One waiting process has Node booted and the packages loaded,
// and outlives any edit to the user's code. Where the user's own ES modules are most of a large
// program, a second has those linked as well, and serves until one of them changes.
import { fileUrlOf } from "../../project/paths.js";
import type { PreloadEvent } from "../events.js";
import { type Preloaded, type Preparation, withoutOwnFlags } from "../preloading.js";
import { InstalledFiles } from "./installed-files.js";
import type { ProgramRun } from "./program-run.js";
import type { ProgramThread } from "./program-thread.js";
import { modulesAvoiding, packagesImported } from "./static-imports.js";
import { PackagePlans, type Role } from "./package-plans.js";
import { canWait } from "./silent-flags.js";
import type { LiveSources } from "./sources.js";

/** Fewer modules than this load in less time than a second waiting process is worth. */
const WORTH_LINKING = { modules: 20, bytes: 100_000 };
/** Nor is it worth loading more files of packages than this a second time. */
const MOST_FILES_TO_LINK_WITH = 1000;
/** Each takes as much memory as the program. A cluster is up once its first workers are. */
const MOST_FORKS = 4;

interface Standby {
  programRun: ProgramRun;
  /** The user's modules to link. */
  link: string[];
  /** Of the plans that it follows. */
  summary: string;
  /** The packages that the user's code imported when it was started. */
  imported: Set<string>;
  preloaded: Preloaded[] | undefined;
  /** What it has loaded, once it is prepared. */
  installed?: InstalledFiles;
}

export interface WaitingOptions {
  /** Starts a waiting process, which will ask what to load. */
  spawn(): ProgramRun;
  sources(): LiveSources;
  entry(): string;
  /** The modules that the last run loaded by other means than static imports. */
  opened(): string[];
  /** The files that Node reads as it boots. */
  bootFiles: string[];
  /** The files behind the resolutions that a process is given. */
  resolvedFiles(): string[];
  onPrepared(event: PreloadEvent): void;
  /** A waiting process has ended, or has made room for a second. */
  onChange(): void;
}

export class WaitingProcesses {
  readonly plans: PackagePlans = new PackagePlans();
  readonly #options: WaitingOptions;
  #plain: Standby | undefined = undefined;
  #linked: Standby | undefined = undefined;
  /** The plans and held packages with which a waiting process last ended by itself. */
  #failedWith: string | undefined = undefined;

  constructor(options: WaitingOptions) {
    this.#options = options;
  }

  get programRuns(): ProgramRun[] {
    return [this.#plain, this.#linked].flatMap((standby) => standby?.programRun ?? []);
  }

  /** What a waiting process, or one of its children, is to do. */
  prepare(role: Role, thread: ProgramThread): Preparation {
    const { loads, forks, changedGlobals, usesLoaderThread } = this.plans.of(role);
    const entry = this.#options.entry();
    const isCommonJs = this.#options.sources().versionOf(entry)?.format === "cjs";
    const module = role === "" ? entry : (JSON.parse(role) as { module: string }).module;
    const link = thread === this.#linked?.programRun.main ? this.#linked.link : [];
    return {
      loads,
      held: this.plans.held.map(({ folder }) => folder),
      changedGlobals,
      usesLoaderThread,
      forks: forks
        .filter((call) => JSON.stringify(call) !== role)
        .filter(({ options, env }) =>
          canWait(withoutOwnFlags(options.execArgv), env["NODE_OPTIONS"] ?? undefined),
        )
        .slice(0, MOST_FORKS),
      main: isCommonJs ? module : undefined,
      link: link.map(fileUrlOf),
    };
  }

  /** Starts what is missing. `hot` is the file that was saved last, and so may be saved next. */
  replenish(hot: string | undefined): void {
    const { plans } = this;
    const sources = this.#options.sources();
    plans.review();
    const { summary } = plans;
    const suits = (standby: Standby | undefined): standby is Standby =>
      standby?.summary === summary && hasCurrentCode(standby, sources);
    if (!suits(this.#plain)) {
      void (this.#plain as Standby | undefined)?.programRun.kill();
      this.#plain = this.#failedWith === this.#knowledge ? undefined : this.#start([]);
    }
    if (suits(this.#linked)) return;
    void (this.#linked as Standby | undefined)?.programRun.kill();
    this.#linked = undefined;
    const [preloaded] = this.#plain?.preloaded ?? [];
    if (!preloaded || preloaded.files.length > MOST_FILES_TO_LINK_WITH) return;
    const entry = this.#options.entry();
    if (sources.versionOf(entry)?.format !== "esm") return;
    const modules = modulesAvoiding(sources, entry, [entry, hot ?? entry]);
    const bytes = modules.reduce((sum, { loadable }) => sum + loadable().script.length, 0);
    if (modules.length >= WORTH_LINKING.modules || bytes >= WORTH_LINKING.bytes)
      this.#linked = this.#start(modules.map(({ home }) => home.path));
  }

  /** The best process whose every assumption still holds. The caller now owns it. */
  async take(): Promise<ProgramRun | undefined> {
    const sources = this.#options.sources();
    const imported = this.#imported();
    // A package may have changed another as it loaded, and that cannot be taken back.
    if ([...(this.#plain?.imported ?? [])].some((name) => !imported.has(name))) {
      this.plans.forgetLoads();
      void this.discardAll();
    }
    for (const kind of ["linked", "plain"] as const) {
      const standby = kind === "linked" ? this.#linked : this.#plain;
      // The second is only quicker once it is prepared.
      if (!standby || (kind === "linked" && !standby.preloaded)) continue;
      if (kind === "linked") this.#linked = undefined;
      else this.#plain = undefined;
      const { programRun } = standby;
      programRun.isNeeded = true;
      if (hasCurrentCode(standby, sources)) await programRun.waiters.mainSettled();
      programRun.dropUnready();
      const { preloaded } = programRun.waiters;
      if (preloaded && hasCurrentCode(standby, sources) && this.#isUnchanged(standby, preloaded))
        return programRun;
      void programRun.kill();
    }
    return undefined;
  }

  /** Resolves when they have ended. */
  discardAll(): Promise<unknown> {
    const ended = this.programRuns.map((programRun) => programRun.kill());
    this.#plain = this.#linked = undefined;
    return Promise.all(ended);
  }

  get #knowledge(): string {
    return `${this.plans.held.length} ${this.plans.summary}`;
  }

  #imported(): Set<string> {
    const { sources, entry, opened } = this.#options;
    return packagesImported(sources(), [entry(), ...opened()]);
  }

  #start(link: string[]): Standby {
    const programRun = this.#options.spawn();
    const { summary } = this.plans;
    const knowledge = this.#knowledge;
    const standby: Standby = {
      programRun,
      link,
      summary,
      imported: this.#imported(),
      preloaded: undefined,
    };
    void programRun.waiters.allSettled().then(() => {
      const { preloaded, areAllReady } = programRun.waiters;
      if (standby !== this.#plain && standby !== this.#linked) return;
      if (preloaded && areAllReady) {
        standby.preloaded = preloaded;
        standby.installed = this.#filesOf(programRun, preloaded);
        // It may have found packages to hold back, which does not make it worse than the next.
        if (standby.summary === summary) standby.summary = this.plans.summary;
        const packages = preloaded.reduce((sum, each) => sum + each.packages, 0);
        if (standby === this.#plain)
          this.#options.onPrepared({ event: "preload", packages, held: this.plans.heldByName });
      } else {
        void programRun.kill();
        // Another is worth starting only if this one has shown what to leave out.
        this.#failedWith = knowledge;
        if (standby !== this.#plain) return void (this.#linked = undefined);
        this.#plain = undefined;
      }
      this.#options.onChange();
    });
    return standby;
  }

  #isUnchanged({ programRun, installed }: Standby, preloaded: Preloaded[]): boolean {
    const { hasEnded, spawnedAt } = programRun.running;
    return (
      !hasEnded && (installed ?? this.#filesOf(programRun, preloaded)).areUnchangedSince(spawnedAt)
    );
  }

  #filesOf({ code }: ProgramRun, preloaded: Preloaded[]): InstalledFiles {
    return new InstalledFiles([
      ...preloaded.flatMap((each) => each.files),
      ...code.flatMap(({ uncompiled }) => [...uncompiled]),
      ...this.#options.bootFiles,
      ...this.#options.resolvedFiles(),
    ]);
  }
}

function hasCurrentCode({ programRun: { main, running } }: Standby, sources: LiveSources): boolean {
  const { loaded } = main;
  for (const [path, file] of loaded.files) {
    if (!file.isPristine || file.loaded !== sources.versionOf(path)) return false;
  }
  return !running.hasEnded && loaded.failed.size === 0 && !loaded.redirected();
}
