// What srcd and the program that it runs say to each other: one JSON value a line, over pipes that
// only the two of them hold. A file is known by its `key`, and a unit or site by its id in that file.
import type { Problem } from "../project/problems.js";
import type { Format } from "../project/project.js";
import type { LocationFields } from "../runtime/location.js";

/** srcd sends orders here, and the program takes them between its own tasks. */
export const ORDER_FD = 3;
/** The program asks here and blocks for the answer. Node's loader thread has a pipe of its own. */
export const MAIN_FD = 4;
export const LOADER_FD = 5;

/** Set only in a process that srcd itself started. */
export const MODE_VARIABLE = "SRCD_LIVE";
/** A process that waits is the next run of the program, started ahead of need. */
export type Mode = "run" | "wait";

/** The global through which live code reaches the agent. */
export const AGENT = "__srcd_agent";

/** Frames of code that came as a patch have this name, and then `key:number`. */
export const PATCH_URL = "srcd-patch:";

/** Stands first in each function and class, so that its text says which it is: `MARK key:id`. */
export const MARK = "/*srcd:";

export type UnitId = [key: string, id: number];

/** What a module tells the agent of itself before any of its code runs. */
export interface ModuleFacts extends Numbering {
  key: string;
  path: string;
  /** The name and folder of its package. */
  module: string;
  root: string;
  /** Whether its top level only declares things. */
  isInert: boolean;
}

export interface Numbering {
  /** One more than the highest id in use. */
  ids: number;
  /** The table entries that differ. A site that is gone has no fields. */
  sites: [id: number, fields: LocationFields | null][];
  /** The functions that change something outside themselves. */
  writers: number[];
}

/** Evaluated in a class's scope if `station` is the id of one, and otherwise in its module's. */
export interface Step {
  station?: number | undefined;
  script: string;
}

/** Its script gives a function that takes the captured variables and returns the new version. */
export interface FunctionPatch extends Step {
  id: number;
  version: number;
  /** Whether each shell evaluates it for itself. */
  inPlace: boolean;
}

/** The fields of a `kept` event, with an absolute path. */
export interface Notice {
  file: string;
  functions: string[];
  reason: string;
}

export interface FilePatch extends Numbering {
  key: string;
  functions: FunctionPatch[];
  /** They declare, export and change members, in this order. */
  steps: Step[];
}

/** Something to say if the program shows that it still uses what old code made. */
export type Suspicion = { notice: Notice; unit: UnitId } & (
  | { when: "called" }
  /** `keeper` runs without calling it. One that suspends may call it only after a while. */
  | { when: "passed over"; keeper: UnitId; suspends: boolean }
  /** A loop that called it turns out to have been part of start-up. */
  | { when: "loop ends" }
);

export interface Patch {
  files: FilePatch[];
  suspicions: Suspicion[];
}

/** A save that can be patched, unless what the program has done so far stands against it. */
export interface Offer {
  /** To load first. In an ES module `source` is a URL, and otherwise a script. */
  imports: { key: string; source: string; isUrl: boolean }[];
  /** What srcd needs to know about. */
  modules: string[];
  units: UnitId[];
  classes: { unit: UnitId; added: [name: string, isStatic: boolean][] }[];
}

export interface History {
  duringStartUp: boolean;
  later: boolean;
  /** Whether a loop in it is running, and has never ended. */
  isLooping: boolean;
  /** Whether a loop that start-up began has called it, and is still running. */
  isInLoop: boolean;
  /** Some of the stacks from which it was called later, innermost frame first. */
  callers: FramePosition[][];
}

export type ModuleState = "waiting" | "running" | "ran" | "ran twice";

/** The program's side of an offer. Each list is in the order of the offer's. */
export interface Testimony {
  modules: ModuleState[];
  units: History[];
  /** `overridden` is an added name whose inherited member start-up may have used. */
  classes: { wasListed: boolean; overridden: string | undefined }[];
  /** A function that an import called while it loaded, and that changes something. */
  disturbed: UnitId | undefined;
}

export type Order = { offer: Offer } | { ping: true } | { signal: NodeJS.Signals };

export type Outcome =
  | { is: "loading" | "applied" | "declined" }
  | { is: "not loaded"; index: number; message: string }
  | { is: "failed"; message: string };

export type FramePosition = [script: string, line: number, column: number];

/** `hidden` is a shell that is only handing over. `foreign` is code that srcd did not compile. */
export type FrameAnswer =
  | { fields: LocationFields; path: string; root: string; from: string; address: string }
  | "hidden"
  | "foreign"
  | "unknown";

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

export interface CodeQuestions {
  resolve(specifier: string, importer: string, conditions: readonly string[]): Target;
  load(
    file: string,
    query: string,
  ): Served | { fault: "source" | "configuration"; problems: Problem[] } | null;
  frames(positions: FramePosition[]): FrameAnswer[];
  /** Whether any of these frames is in a unit, or in one inside it. */
  within(unit: UnitId, positions: FramePosition[]): boolean;
  /** Today's plain code of a function or class. */
  source(unit: UnitId): string | null;
}

export interface Questions extends CodeQuestions {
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
export interface Reports {
  /** `isQuiet`: the packages that loaded before any of the user's code had no effect. */
  started(facts: { isQuiet: boolean; isDebugged: boolean }): void;
  outcome(outcome: Outcome): void;
  kept(notice: Notice): void;
  spawned(pid: number, isRunning: boolean): void;
}

/** What a facade imports to get the module that it stands in front of. */
export const REAL_MODULE = "srcd:real";
