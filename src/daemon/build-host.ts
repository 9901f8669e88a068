import type { Host, Libraries } from "../compiler/host.js";
import type { Files } from "../project/files.js";
import { createHost } from "../project/host.js";
import { inputsOf } from "../project/inputs.js";
import { mayMentionCaller, sourcesOnDisk } from "../project/locators.js";
import type { Packages } from "../project/packages.js";
import { absolute } from "../project/paths.js";
import type { Mirror } from "../project/runnable.js";
import type { Plan } from "./plan.js";

/** The host of a project that is being built. It remembers what the compiler has read through it. */
export class BuildHost {
  readonly host: Host;
  /** The latest, whose sources are the project's. */
  plan: Plan;
  readonly #referenced: Mirror[];
  /** The files that the compiler read for itself: input maps, and callees in other projects. */
  readonly #read = new Set<string>();
  #libraries: Libraries | undefined;

  /** `plans` are those of all the projects that are built together. */
  constructor(plan: Plan, plans: Plan[], files: Files, packages: Packages) {
    const { project, rootDir } = plan;
    this.plan = plan;
    this.#referenced = referencedBy(plan, plans).map(({ project, rootDir }) => {
      const inputs = inputsOf(project);
      return {
        project,
        rootDir,
        has: (file) => !this.plan.outputs.has(file) && inputs.matches(file),
      };
    });
    const sources = (): string[] => [
      ...this.plan.outputs.keys(),
      ...this.#referenced.flatMap((each) => sourcesOnDisk(each.project)),
    ];
    const host = createHost(
      project,
      { to: "disk", rootDir, sources, others: this.#referenced },
      files,
      packages,
    );
    this.host = {
      ...host,
      read: (name) => {
        this.#read.add(absolute(project.root, name));
        return host.read(name);
      },
      libraries: () => (this.#libraries = host.libraries!()),
    };
  }

  /** Whether output may be stale, now that this file has changed. */
  consults(file: string): boolean {
    // Nothing watches a package's declarations, so they are looked at on every save.
    if (this.#libraries?.isCurrent() === false) return true;
    if (this.plan.outputs.has(file)) return false;
    return (
      this.#read.has(file) ||
      (this.#referenced.some((each) => each.has!(file)) && mayMentionCaller(file))
    );
  }
}

/** Directly or not. */
function referencedBy(plan: Plan, plans: Plan[]): Plan[] {
  const reached = new Set([plan]);
  for (const { project } of reached) {
    for (const other of plans) {
      if (project.references.includes(other.project.configFile ?? "")) reached.add(other);
    }
  }
  return [...reached].slice(1);
}
