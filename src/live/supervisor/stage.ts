import { statSync } from "node:fs";
import type { Cache } from "../../cache/cache.js";
import type { Change } from "../../daemon/watcher.js";
import type { Files } from "../../project/files.js";
import { absolute } from "../../project/paths.js";
import type { Preparation, Reports } from "../pipes.js";
import { DebugMaps } from "./debug-maps.js";
import { Idle } from "./idle.js";
import { Instance } from "./instance.js";
import type { LoadedCode } from "./loaded-code.js";
import { leadingPackages, modulesFrom } from "./outlook.js";
import type { Compilation } from "./project-code.js";
import { type Launch, Running } from "./running.js";
import { LiveSources } from "./sources.js";
import { canWait, Spares } from "./spares.js";
import { loadPlanner } from "./toolchain.js";

/** The files that were changed last are likeliest to be next. So many get their trees in advance. */
const TREES = { files: 200, ofAnySize: 3, characters: 40_000 };

export interface StageOptions {
  launch: Launch;
  cache: Cache;
  project: string | undefined;
  alwaysRestart: boolean | undefined;
}

/** All that outlasts a run and makes the next quick: compiled code, trees and waiting processes. */
export class Stage {
  readonly maps: DebugMaps;
  sources: LiveSources;
  readonly #options: StageOptions;
  readonly #watched: Files;
  readonly #name: (path: string) => string;
  readonly #idle: Idle = new Idle();
  readonly #spares: Spares | undefined;
  /** The file that was saved last. */
  #hot: string | undefined = undefined;
  #rehearsal: Generator<void> | undefined = undefined;
  #foresight: NodeJS.Immediate | undefined = undefined;

  constructor(
    options: StageOptions,
    watched: Files,
    bootFiles: string[],
    name: (path: string) => string,
  ) {
    const { program, folder } = options.launch;
    this.#options = options;
    this.#watched = watched;
    this.#name = name;
    this.sources = new LiveSources(options.cache, watched, options.project, this.#idle);
    this.maps = new DebugMaps(program, folder, this.#idle);
    const hasPreloads = program.nodeFlags.some((flag) => flag.startsWith("--import"));
    const spawn = (preparation: (loaded: LoadedCode) => Preparation): Instance =>
      this.adopt(new Running(options.launch, "wait"), preparation);
    this.#spares = canWait(program) ? new Spares({ spawn, bootFiles, hasPreloads }) : undefined;
  }

  adopt(running: Running, preparation?: (loaded: LoadedCode) => Preparation): Instance {
    const around = {
      sources: this.sources,
      watched: this.#watched,
      name: this.#name,
      mapComment: this.maps.commentFor.bind(this.maps),
    };
    return new Instance(running, around, () => this.#idle.postpone(), preparation);
  }

  spawn(): Instance {
    return this.adopt(new Running(this.#options.launch, "run"));
  }

  async takeSpare(): Promise<Instance | undefined> {
    return this.#spares?.take(this.sources, this.#entry);
  }

  /** Gets the program's code ready while Node boots. Its questions get a turn after every module. */
  foresee(): void {
    const modules = modulesFrom(this.sources, this.#entry);
    const step = (): void => {
      const { done, value } = modules.next();
      if (done) return;
      value[0].loadable();
      this.#idle.postpone();
      this.#foresight = setImmediate(step);
    };
    clearImmediate(this.#foresight);
    this.#foresight = setImmediate(step);
  }

  /** A run's top-level code is over. What would slow a start can now be done. */
  started({ loaded }: Instance, { isQuiet, isDebugged }: Parameters<Reports["started"]>[0]): void {
    const { sources } = this;
    if (isDebugged) this.maps.turnOn();
    this.#idle.postpone();
    this.#spares?.learn(leadingPackages(sources, this.#entry), isQuiet);
    this.replenish();
    this.#idle.addSteps("rehearsal", (this.#rehearsal ??= sources.rehearse()));
    this.#idle.add("tree", "", () => {
      const ages = [...loaded.files.values()].map((file) => ({
        file,
        at: statSync(file.path).mtimeMs,
      }));
      const files = ages.sort((a, b) => b.at - a.at).map(({ file }) => file);
      const small = files.filter(
        ({ version }, index) =>
          index < TREES.ofAnySize || version.source.length <= TREES.characters,
      );
      for (const file of small.slice(0, TREES.files)) {
        this.#idle.add("tree", file.path, () => {
          sources.hold(file.path);
          if (!this.#options.alwaysRestart) loadPlanner(sources.store).ledgerOf(file);
        });
      }
    });
  }

  replenish(): void {
    this.#idle.add("spare", "", () =>
      this.#spares?.replenish(this.sources, this.#entry, this.#hot),
    );
  }

  /** Compiles what has changed, with whatever among `loaded` depends on it. */
  update(changes: Change[], loaded: string[], elsewhere: Set<string>): Compilation[] {
    const changed = changes.map(({ file }) => file);
    this.#idle.postpone();
    this.#hot = changed.find((file) => loaded.includes(file)) ?? this.#hot;
    const results = this.sources.update(changed, loaded);
    const others = changed.filter(
      (file) => elsewhere.has(file) && !results.some((each) => each.file === file),
    );
    return [...results, ...others.flatMap((file) => this.sources.compile(file) ?? [])];
  }

  /** @throws {ConfigError} if a configuration that `paths` need is wrong. Nothing then changes. */
  reconfigure(paths: Iterable<string>): void {
    const sources = new LiveSources(
      this.#options.cache,
      this.#watched,
      this.#options.project,
      this.#idle,
    );
    for (const path of paths) sources.owners.of(path);
    this.sources = sources;
    void this.#spares?.discardAll();
  }

  async close(): Promise<void> {
    clearImmediate(this.#foresight);
    this.#idle.close();
    const ended = this.#spares?.discardAll();
    this.#idle.flush("cache");
    await ended;
  }

  get #entry(): string {
    const path = absolute(this.#options.launch.program.entry);
    return this.sources.resolve(path, absolute("[entry]"), ["node", "import"]) ?? path;
  }
}
