// What srcd and the program that it runs say to each other about code and patches. A file is known
// by its `key`, and a unit or site by its id in that file. `pipes.ts` has the whole conversation.
import type { LocationFields } from "../runtime/location.js";

/** The global through which live code reaches the agent. */
export const AGENT = "__srcd_agent";

/**
 * A patch's script is named by its file's URL, then `.key-number`, then this. VS Code's debugger
 * reads the map of a script only if its name is a `file:` URL in the project, with an extension.
 */
export const PATCH_SUFFIX = ".srcd-patch";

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
}

export interface Numbering {
  /** One more than the highest id in use. */
  ids: number;
  /** The table entries that differ. A site that is gone has no fields. */
  sites: [id: number, fields: LocationFields | null][];
  /** The functions that change something outside themselves. */
  writers: number[];
  /** The functions that register a function on one of their arguments. */
  registrars: number[];
}

/** Evaluated in a class's scope if `classScope` is the id of one, and otherwise in its module's. */
export interface PatchStep {
  classScope?: number | undefined;
  script: string;
}

/** Its script gives a function that takes the captured variables and returns the new version. */
export interface FunctionPatch extends PatchStep {
  id: number;
  version: number;
  /** Whether each shell evaluates it for itself. */
  inPlace: boolean;
}

/** The fields of a `kept` event, with an absolute path. */
export interface KeptNotice {
  file: string;
  functions: string[];
  reason: string;
  /** The function that it is about, for an editor. */
  unit: UnitId;
}

export interface FilePatch extends Numbering {
  key: string;
  functions: FunctionPatch[];
  /** Scripts that declare names, export them and change class members, to be run in order. */
  steps: PatchStep[];
  /** The functions whose next call is to be reported, since they have new code. */
  newCode: number[];
}

/** Where a function puts a result so as not to make it again. */
export interface ResultStore {
  /** Whether it holds many results, each under a key. */
  isKeyed: boolean;
  /**
   * Its script gives a function that takes the class or an instance, and returns the store. Absent
   * if the store is a closure's variable.
   */
  reader: (PatchStep & { key: string; of: "module" | "static" | "instance" }) | undefined;
}

/** A function that was registered by its name, and the event or tool that it was registered for. */
export interface NamedListener {
  key: string;
  name: string;
}

/** A notice, and the condition that shows that the program still uses what old code made. */
export type KeptCheck = { notice: KeptNotice; unit: UnitId } & (
  | { when: "called" }
  /** The store is not empty. */
  | { when: "stored"; store: ResultStore }
  /**
   * One of these functions is still reachable. A closure is given as `key,id`.
   * If they are `methods`, one must also be called before the function that makes them runs again.
   */
  | {
      when: "registered";
      closures: string[];
      named: NamedListener[];
      methods: UnitId[] | undefined;
    }
  /**
   * `cachingCaller` runs without calling `unit`. A caller that suspends may make the call only
   * after a while.
   */
  | { when: "passed over"; cachingCaller: UnitId; suspends: boolean; store: ResultStore }
  /** A loop that called `unit` turns out to have been part of start-up. */
  | { when: "loop ends" }
);

export interface Patch {
  /** Higher than that of any earlier patch. */
  number: number;
  files: FilePatch[];
  keptChecks: KeptCheck[];
}

/** A save that can be patched, unless the program's call report rules that out. */
export interface PatchProposal {
  /**
   * The new imports, to be loaded first. In an ES module `source` is a URL, and otherwise a script.
   */
  imports: { key: string; source: string; isUrl: boolean }[];
  /** The modules, functions, classes and variables that the call report must cover. */
  modules: string[];
  units: UnitId[];
  classes: { unit: UnitId; added: [name: string, isStatic: boolean][] }[];
  /** Each script gives a variable's value, and then the value that it was declared with. */
  variables: { key: string; script: string }[];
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
  /**
   * The registrars that the function has called after start-up, directly or not, each with the name
   * of the direct callee.
   */
  registrars: { unit: UnitId; through: string }[];
  /** For a registrar, all the registrars that its caller has reached. */
  siblings: UnitId[];
}

export type ModuleState = "waiting" | "running" | "ran" | "ran twice";

/** The agent's answer to a proposal. Each list is in the same order as in the proposal. */
export interface CallReport {
  modules: ModuleState[];
  units: History[];
  /**
   * `overridden` is an added name that start-up may have used, or looked for, through a base class.
   */
  classes: { wasListed: boolean; overridden: string | undefined }[];
  /** Whether each of the variables differs from its declaration. */
  written: boolean[];
  /** A function that an import called while it loaded, and that changes something. */
  calledByImport: UnitId | undefined;
  /** An environment variable that an import changed while it loaded. */
  changedVariable: string | undefined;
}

export type PatchOutcome =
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

/** What the program asks about the code that it runs. */
export interface CodeQuestions {
  frames(positions: FramePosition[]): FrameAnswer[];
  /** Whether any of these frames is in a unit, or in one inside it. */
  within(unit: UnitId, positions: FramePosition[]): boolean;
  /** The current plain code of a function or class. */
  source(unit: UnitId): string | null;
}

/** What the program reports about patches that it has applied. */
export interface CodeReports {
  /** The code that a patch gave a function is running for the first time. */
  ran(patch: number, unit: UnitId): void;
  /** The turn of the event loop in which `ran` was reported is over. */
  turnEnded(): void;
  kept(patch: number, notice: KeptNotice): void;
}

/** What a proxy module imports to get the module that it stands in front of. */
export const REAL_MODULE = "srcd:real";
