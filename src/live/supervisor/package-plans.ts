// What srcd knows of the packages that the program's start-up loads: which, in what order, in which
// process, and which of them cannot be loaded early.
import { existsSync, statSync } from "node:fs";
import {
  type ForkCall,
  type HeldPackage,
  type PackageLoad,
  packageName,
  packageFolderOf,
  type StartUpLoads,
} from "../preloading.js";

/** The process that srcd started has the role "". A child's is the `fork` that made it, as JSON. */
export type Role = string;

interface Plan {
  loads: PackageLoad[];
  forks: ForkCall[];
  changedGlobals: string[];
  usesLoaderThread: boolean;
}

interface Held extends HeldPackage {
  /** When it was found out. A package that is installed again gets another chance. */
  at: number;
}

export class PackagePlans {
  readonly #plans: Map<Role, Plan> = new Map();
  readonly #held: Map<string, Held> = new Map();
  /** The packages that were stale for a reason that may pass, in this run and in the one before. */
  #suspects: Set<string> = new Set();
  #earlierSuspects: Set<string> = new Set();

  of(role: Role): Plan {
    if (!this.#plans.has(role))
      this.#plans.set(role, { loads: [], forks: [], changedGlobals: [], usesLoaderThread: false });
    return this.#plans.get(role)!;
  }

  get held(): HeldPackage[] {
    return [...this.#held.values()];
  }

  /** The same, as an event has them. */
  get heldByName(): { name: string; reason: string }[] {
    return this.held.map(({ folder, reason }) => ({ name: packageName(folder), reason }));
  }

  /** Differs whenever a waiting process would load something else. */
  get summary(): string {
    const isWanted = (id: string): boolean => !this.#held.has(packageFolderOf(id) ?? "");
    const summarise = (role: Role): unknown => {
      const { loads, forks } = this.of(role);
      const roots = loads.filter(({ id, isInner }) => !isInner && isWanted(id));
      const children = forks.map((call) => JSON.stringify(call)).filter((each) => each !== role);
      return [roots.map(({ id, env }) => [id, env]), children.map(summarise), children];
    };
    return JSON.stringify(summarise(""));
  }

  beginRun(): void {
    this.#earlierSuspects = this.#suspects;
    this.#suspects = new Set();
  }

  noteLoads(role: Role, report: StartUpLoads): void {
    const { isComplete, changedGlobals } = report;
    const loads = report.loads.map(unlessDeleted);
    const plan = this.of(role);
    const ids = new Set(loads.map(({ id }) => id));
    // A run that was cut short has not shown that the rest is not needed.
    const isPrefix = !isComplete && plan.loads.some(({ id }) => !ids.has(id));
    if (!isPrefix || loads.length >= plan.loads.length) plan.loads = loads;
    if (isComplete) plan.usesLoaderThread = report.usesLoaderThread;
    if (!changedGlobals) return;
    plan.changedGlobals = changedGlobals;
    const changed = new Set([...this.#plans.values()].flatMap((each) => each.changedGlobals));
    for (const { folder, global } of this.#held.values())
      if (global !== undefined && !changed.has(global)) this.#held.delete(folder);
  }

  noteForks(role: Role, forks: ForkCall[]): void {
    const plan = this.of(role);
    const isPrefix = forks.every(
      (call, index) => JSON.stringify(call) === JSON.stringify(plan.forks[index]),
    );
    if (!isPrefix) plan.forks = forks;
  }

  hold(packages: HeldPackage[]): void {
    for (const each of packages) {
      if (each.mayPass) this.#suspects.add(each.folder);
      if (!each.mayPass || this.#earlierSuspects.has(each.folder))
        this.#held.set(each.folder, { ...each, at: Date.now() });
    }
  }

  /** Gives every package another chance if one that was held has been installed again. */
  review(): void {
    const hasChanged = ({ folder, at }: Held): boolean =>
      [folder, `${folder}/package.json`].some(
        (path) => (statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0) >= at,
      );
    if ([...this.#held.values()].some(hasChanged)) this.#held.clear();
  }

  /** For when the program no longer imports one of the packages. */
  forgetLoads(): void {
    this.#plans.clear();
  }
}

/** Vite imports its configuration from a file in `node_modules` that it then deletes. */
function unlessDeleted(load: PackageLoad): PackageLoad {
  const { id, isImport, isInner, env } = load;
  if (isInner || existsSync(isImport ? new URL(id) : id)) return load;
  return { id: "", isImport: false, env };
}
