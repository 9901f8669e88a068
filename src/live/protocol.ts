// What srcd and the program that it runs say to each other: one JSON value a line, over pipes that
// only the two of them hold.
import type { Problem } from "../project/problems.js";
import type { Compiled } from "../run/provider.js";
import type { LocationFields } from "../runtime/location.js";

/** srcd sends patches here, and the program answers between its own tasks. */
export const PATCH_FD = 3;
/** The program asks here and blocks for the answer. Node's loader thread has a pipe of its own. */
export const MAIN_FD = 4;
export const LOADER_FD = 5;

/** Set only in the program that srcd itself started. */
export const CHANNEL_VARIABLE = "SRCD_LIVE";

/** The global through which a module finds its live state. */
export const OPEN_MODULE = "__srcd_open";

/** Frames of code that came as a patch have this name, and then the script's number. */
export const PATCH_URL = "srcd-patch:";

/** Stands first in each function, so that its text says which one it is: `MARK file:id`. */
export const MARK = "/*srcd:";

export interface FunctionPatch {
  id: number;
  version: number;
  /** Evaluates to a function that takes the captured variables and returns the new version. */
  script: string;
}

export interface FilePatch {
  file: number;
  functions: FunctionPatch[];
  added: { name: string; script: string }[];
  /** The table entries that differ. A site that is gone has no fields. */
  sites: [id: number, fields: LocationFields | null][];
  /** One more than the highest id in use. */
  ids: number;
}

/** Why a patch would have no effect, or the wrong one. */
export interface Objection {
  file: number;
  id: number;
  why: "start-up" | "looping" | "loaded twice";
}

export type Report = { started: true } | { applied: true } | { objection: Objection };

export type FramePosition = [script: string, line: number, column: number];

/** `hidden` is a shell that is only handing over. `foreign` is code that srcd did not compile. */
export type FrameAnswer =
  | { fields: LocationFields; path: string; root: string; from: string; address: string }
  | "hidden"
  | "foreign"
  | "unknown";

export interface Questions {
  resolve(specifier: string, importer: string, conditions: readonly string[]): string | null;
  load(file: string): Compiled | { fault: "source" | "configuration"; problems: Problem[] } | null;
  open(
    file: number,
  ): Pick<FilePatch, "sites" | "ids"> & { module: string; from: string; root: string };
  frames(positions: FramePosition[]): FrameAnswer[];
  /** Today's plain code of a function, or of the class around it. */
  source(file: number, id: number, ofClass: boolean): string | null;
}

export type Question = {
  [K in keyof Questions]: [K, ...Parameters<Questions[K]>];
}[keyof Questions];
