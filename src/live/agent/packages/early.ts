// Hands the program the packages that were loaded before it began, each when it gets to the import.
// First it checks all that the package's load depended on, and does again what the load did.
import type Module from "node:module";
import { type HeldPackage, type PackageLoad, packageName } from "../../preloading.js";
import { ask, tell } from "../ask.js";
import type { EnvProxy } from "./environment.js";
import type { Globals } from "./globals.js";
import type { Group, LoadEvent, Staleness } from "./group.js";
import { loader } from "./loader.js";

const { _cache: cache } = loader;
const { values } = Array.prototype;

export class EarlyPackages {
  readonly #groups: Group[];
  readonly #byFile: Map<string, Group> = new Map();
  readonly #globals: Globals;
  readonly #env: EnvProxy;

  constructor(groups: Group[], globals: Globals, env: EnvProxy) {
    this.#groups = groups;
    this.#globals = globals;
    this.#env = env;
    for (const group of groups) for (const file of group.files) this.#byFile.set(file, group);
  }

  get changedGlobals(): string[] {
    this.#globals.poll();
    return this.#globals.names();
  }

  /** Runs one package's checks and ignores them, so that V8 has compiled their code. */
  warmUp(): void {
    for (const { group, happening } of inOrder(this.#groups.slice(0, 1)))
      if ("check" in happening) happening.check(group);
  }

  isWaiting(file: string): boolean {
    return this.#byFile.get(file)?.state === "waiting";
  }

  /**
   * Hands over a waiting file and what it imports. Returns the entry of each group handed over, or
   * undefined if the program must load the file itself. `isHooked` says that the program has hooked
   * the module loader.
   */
  reach(file: string, isHooked: boolean): PackageLoad[] | undefined {
    const first = this.#byFile.get(file)!;
    if (isHooked || Array.prototype[Symbol.iterator] !== values) {
      const what = isHooked ? "the module loader" : "the iterator of arrays";
      if (first.isPinned) abandon(first, `the program has changed ${what}`);
      first.state = "dropped";
      return undefined;
    }
    const groups = new Set([first]);
    for (const { imports } of groups)
      for (const each of imports) if (each.state !== "reached") groups.add(each);
    const dropped = [...groups].find(({ state }) => state === "dropped");
    if (dropped) return this.#reject(dropped, { reason: "could not be used", mayPass: true });
    if (!this.#replay([...groups])) return undefined;
    for (const group of groups) {
      group.state = "reached";
      for (const module of group.modules) install(module);
    }
    return this.#groups.filter((group) => groups.has(group)).map(({ entry }) => entry);
  }

  /** For when ES modules are about to be imported in a way that the agent cannot see. */
  reachPinned(): void {
    this.#groups.forEach(({ isPinned, state, files }) => {
      if (isPinned && state === "waiting") this.reach(files[0]!, false);
    });
  }

  /**
   * Drops these packages and all that import them, so that the program loads them itself. Returns
   * whether a dropped group is pinned.
   */
  hold(first: HeldPackage[]): boolean {
    const held = new Map(first.map((each) => [each.folder, each]));
    let isPinned = false;
    for (let size = 0; size < held.size;) {
      size = held.size;
      for (const group of this.#groups) {
        if (group.state !== "waiting") continue;
        const { folder, imports } = group;
        const heldImport = [...imports].find(
          (each) => each.state !== "reached" && held.has(each.folder),
        );
        if (heldImport && !held.has(folder)) {
          const reason = `imports ${packageName(heldImport.folder)}`;
          held.set(folder, { ...held.get(heldImport.folder), folder, reason });
        }
        if (!held.has(folder)) continue;
        group.state = "dropped";
        isPinned ||= group.isPinned;
      }
    }
    if (held.size > 0) tell("held", [...held.values()]);
    return isPinned;
  }

  #replay(groups: Group[]): boolean {
    const happenings = inOrder(groups);
    const undos: (() => void)[] = [];
    if (process.env !== this.#env.proxy) this.#env.target = process.env;
    this.#globals.poll();
    for (const { group, happening } of happenings) {
      if ("redo" in happening) undos.push(happening.redo());
      const staleness = "check" in happening && happening.check(group);
      if (!staleness) continue;
      for (const undo of undos.reverse()) undo();
      this.#reject(group, staleness);
      return false;
    }
    for (const { happening } of happenings) if ("announce" in happening) happening.announce();
    return true;
  }

  #reject(group: Group, staleness: Staleness): undefined {
    if (this.hold([{ folder: group.folder, ...staleness }]))
      abandon(group, `it ${staleness.reason}`);
  }
}

function inOrder(groups: Group[]): { group: Group; happening: LoadEvent }[] {
  return groups
    .flatMap((group) => group.happenings.map((happening) => ({ group, happening })))
    .sort((a, b) => a.happening.order - b.happening.order);
}

function abandon({ folder }: Group, why: string): void {
  ask("abandon", `${packageName(folder)} was loaded early, but ${why}`);
}

/**
 * An `import` of CommonJS puts an empty module in the cache as it links, and later reads from that.
 */
function install(module: Module): void {
  const present = cache[module.filename];
  if (present?.loaded) return;
  if (present) Object.assign(present, { exports: module.exports, loaded: true });
  cache[module.filename] = module;
}
