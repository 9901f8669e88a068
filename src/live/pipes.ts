// Every message between srcd and the program that it runs: one JSON value a line, over pipes that
// only the two of them hold.
import type { Problem } from "../project/problems.js";
import type { Format } from "../project/project.js";
import type { CodeQuestions, CodeReports, Offer, Outcome, Patch, Testimony } from "./protocol.js";

/** srcd sends orders here, and the program takes them between its own tasks. */
export const ORDER_FD = 3;
/** The program asks here and blocks for the answer. Node's loader thread has a pipe of its own. */
export const MAIN_FD = 4;
export const LOADER_FD = 5;

/** Set only in a process that srcd itself started. */
export const MODE_VARIABLE = "SRCD_LIVE";
/** A process that waits is the next run of the program, started ahead of need. */
export type Mode = "run" | "wait";

export type Order = { offer: Offer } | { ping: true } | { signal: NodeJS.Signals };

/** Where an import leads. Only a module that srcd compiles has a `url`. */
export interface Target {
  file: string | undefined;
  url?: string | undefined;
}

/** The code follows the line, as so many raw bytes. */
export interface Served {
  format: Format;
  bytes: number;
  /** By specifier, for those that need no question of their own. */
  targets: Record<string, Target>;
}

/** What a waiting process may load. */
export interface Preparation {
  /** To run, in order: a module's URL, or what a CommonJS file requires. */
  packages: ({ url: string } | { specifier: string; importer: string })[];
  /** The entry, if that is CommonJS. */
  main: string | undefined;
  /** A module whose first import throws `null`, so that the others are linked and not run. */
  link: string | undefined;
}

/** The program blocks until each of these is answered. */
export interface Questions extends CodeQuestions {
  resolve(specifier: string, importer: string, conditions: readonly string[]): Target;
  load(
    file: string,
    query: string,
  ): Served | { fault: "source" | "configuration"; problems: Problem[] } | null;
  verdict(testimony: Testimony): Patch | null;
  prepare(): Preparation;
  /** Answered when the program is to run. `paths` are all that the process has read or missed. */
  wait(paths: string[]): null;
  /** Asked beforehand, so that srcd has seen the disk as it was, and knows whose change comes next. */
  touching(how: Touch, path: string): null;
  /** The program is about to read the terminal. Gives what was typed for it in the meantime. */
  input(): string;
}

/** A folder that is `walked` is listed with all below it. Only start-up's reading is reported. */
export type Touch = "read" | "listed" | "walked" | "written";

/** What the program says without waiting for an answer. */
export interface Reports extends CodeReports {
  /** `isQuiet`: the packages that loaded before any of the user's code had no effect. */
  started(facts: { isQuiet: boolean; isDebugged: boolean }): void;
  outcome(outcome: Outcome): void;
  spawned(pid: number, isRunning: boolean): void;
}
