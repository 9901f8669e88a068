import { relative } from "../project/paths.js";
import { rebase, type Problem } from "../project/problems.js";

/** A whole build has ended: the first, or one after a `reload`. */
export interface ReadyEvent {
  event: "ready";
  files: number;
  /** How many files have errors. */
  errors: number;
  ms: number;
}

/** A source was compiled, and its outputs are on disk. */
export interface UpdateEvent {
  event: "update";
  file: string;
  /** Every function that went through the compiler, and `<module>` for top-level code. */
  compiled: string[];
  /** How many functions had their offsets patched. */
  moved: number;
  /** The outputs that changed, in the order in which they were replaced. */
  written: string[];
  ms: number;
}

/** A source is gone, and so are its outputs. */
export interface RemoveEvent {
  event: "remove";
  file: string;
}

/** The file keeps its last good output. For a tsconfig, the last good options stay in force. */
export interface ErrorEvent {
  event: "error";
  file: string;
  diagnostics: Problem[];
}

export interface WarningEvent {
  event: "warning";
  file: string;
  diagnostics: Problem[];
}

/** A change to this file altered the options or the layout, so a whole build follows. */
export interface ReloadEvent {
  event: "reload";
  file: string;
}

/** One more file of a whole build is done. */
export interface ProgressEvent {
  event: "progress";
  done: number;
  files: number;
}

/** Listeners get paths relative to the root. Inside the daemon they are absolute. */
export type DaemonEvent =
  ReadyEvent | UpdateEvent | RemoveEvent | ErrorEvent | WarningEvent | ReloadEvent | ProgressEvent;

export type Emit = (event: DaemonEvent) => void;

export function relativeTo(root: string, emit: Emit): Emit {
  const to = (file: string): string => relative(root, file) || ".";
  return (event) => {
    const copy = { ...event };
    if ("file" in copy) copy.file = to(copy.file);
    if ("written" in copy) copy.written = copy.written.map(to);
    if ("diagnostics" in copy) copy.diagnostics = copy.diagnostics.map((each) => rebase(each, to));
    emit(copy);
  };
}

/** Emits problems under the file that each is in. */
export function emitProblems(problems: Problem[], emit: Emit): void {
  const groups = new Map<
    string,
    { event: Problem["severity"]; file: string; diagnostics: Problem[] }
  >();
  for (const problem of problems) {
    const { severity: event, file } = problem;
    const group = groups.get(event + file) ?? { event, file, diagnostics: [] };
    groups.set(event + file, group);
    group.diagnostics.push(problem);
  }
  groups.forEach((group) => emit(group));
}

export function msSince(start: number): number {
  return Math.round((performance.now() - start) * 100) / 100;
}
