import type { Version } from "../code/version.js";
import type { ProgramRun } from "./program-run.js";
import type { Compilation } from "./project-code.js";

/** What has been saved, and the current run does not have yet. Paths are absolute. */
export class PendingSaves {
  /** The latest version of each loaded file that the program has an older one of. */
  readonly versions: Map<string, Version> = new Map();
  /** The files that the program needs, and that have an error. */
  readonly broken: Set<string> = new Set();
  /** For each file, the functions that its last save compiled. */
  readonly compiled: Map<string, string[]> = new Map();

  note({ file, version, compiled }: Compilation, programRun: ProgramRun): void {
    const has = programRun.versionOf(file);
    this.compiled.set(file, compiled);
    if (version) this.broken.delete(file);
    else if (has || programRun.code.some(({ failed }) => failed.has(file))) this.broken.add(file);
    if (has && version && version !== has) this.versions.set(file, version);
  }

  clear(): void {
    this.versions.clear();
    this.broken.clear();
  }
}
