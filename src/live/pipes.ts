// Every message between srcd and the program that it runs. Each thread of the program has an agent,
// and each agent has pipes of its own: one for srcd's orders, and one for its questions and
// reports.
import type { Problem } from "../project/problems.js";
import type { Format } from "../project/project.js";
import type {
  ForkCall,
  HeldPackage,
  NodeFlags,
  Preloaded,
  Preparation,
  Resolutions,
  StartUpLoads,
} from "./preloading.js";
import type {
  CodeQuestions,
  CodeReports,
  PatchProposal,
  PatchOutcome,
  Patch,
  CallReport,
  UnitId,
} from "./protocol.js";

/**
 * The process that srcd starts inherits its pipes. Node's loader thread has one for its questions.
 */
export const FDS = { orders: 3, questions: 4, loader: 5 } as const;
export type Pipe = keyof typeof FDS;

/** Any other agent connects to srcd's socket once for each pipe, and sends this first. */
export interface Greeting {
  pipe: Pipe;
  agent: AgentId;
}

export type AgentId = `${number}:${number}`;

export const agentId = (pid: number, threadId: number): AgentId => `${pid}:${threadId}`;

/** Set by whoever starts a process of the program: srcd, or the agent in its parent. */
export const MODE_VARIABLE = "SRCD_LIVE";
/** A process that waits is started ahead of the next run. One that is detached may outlive srcd. */
export type Mode = "run" | "wait" | "detached";

/** One line of JSON from an agent. A report has the number 0, and gets no answer. */
export type Message = [number: number, name: keyof Questions | keyof Reports, args: unknown[]];

/**
 * An answer is this byte, then an `AnswerHead` as a line of JSON, then the head's number of bytes
 * of code. The byte is never part of UTF-8, so an agent that gave up half way through an answer can
 * find the next.
 */
export const ANSWER_START = 0xff;
export type AnswerHead = [number: number, bytes: number, answer: unknown];

export type Order =
  | { proposal: PatchProposal }
  /** Asks only for the call report. Nothing is loaded or applied. */
  | { reportRequest: number; about: PatchProposal }
  | { ping: true }
  /** For a new run: whether srcd is still compiling the entry, so that there is time to spare. */
  | { isCompiling: boolean }
  | { signal: NodeJS.Signals };

/** An uncaught error. Its stack has source positions. */
export interface Crash {
  message: string;
  stack: string;
}

/** Where an import leads. Only a module that srcd compiles has a `url`. */
export interface Target {
  file: string | undefined;
  url?: string | undefined;
}

/** A module whose code is the next `bytes` of the answer. */
export interface Served {
  file: string;
  format: Format;
  bytes: number;
  /** Where the module's imports lead, by specifier, so that the agent need not ask about them. */
  targets: Record<string, Target>;
}

/** The module that was asked for comes first, and then some that it will lead to. */
export type LoadAnswer = Served[] | { fault: "source" | "configuration"; problems: Problem[] };

export interface AgentSettings {
  /** The folders outside which srcd does not care what the program writes. */
  watched: string[];
  /** Whether to report the packages that start-up loads. */
  logsPackages: boolean;
  codeCache: CodeCache | undefined;
}

/** Where V8's code is kept. */
export interface CodeCache {
  folder: string;
  /** Whether to leave it off during start-up, which filling it would slow by an eighth. */
  fillsLater: boolean;
}

/** The program blocks until each of these is answered. */
export interface Questions extends CodeQuestions {
  /** An agent's first question. Only the program knows its `--conditions`. */
  settings(conditions: Record<Format, string[]>): AgentSettings;
  resolve(specifier: string, importer: string, conditions: readonly string[]): Target;
  /** No module is served for a file that Node is to load as it is. */
  load(file: string, query: string): LoadAnswer;
  /** Whether earlier resolutions may be used. If so, they follow the answer as JSON. */
  resolutions(flags: NodeFlags): boolean;
  decision(callReport: CallReport): Patch | null;
  /** Asked beforehand, so that srcd has seen the disk as start-up finds it. */
  reading(how: FileAccess, path: string): null;
  /** The program is about to read the terminal. Gives what was typed for it in the meantime. */
  input(): string;

  // A waiting process asks these, in this order.
  prepare(): Preparation;
  /** Asked between two packages. True while the process is not needed for a run. */
  hasTime(): boolean;
  /**
   * Answered when the program is to run, with the ids of those of its children that can be used.
   */
  wait(preloaded: Preloaded): number[];
  /**
   * An ES module that was loaded early is out of date, and Node cannot load it again. No answer.
   */
  abandon(reason: string): null;
}

/** A folder that is `walked` is listed with all below it. */
export interface FileAccess {
  kind: "read" | "listed" | "walked";
  byPackage: boolean;
}

/** What the program says without waiting for an answer. */
export interface Reports extends CodeReports {
  started(facts: { isDebugged: boolean }): void;
  outcome(outcome: PatchOutcome): void;
  answered(reportRequest: number, callReport: CallReport | null): void;
  /** The process is about to end for this error. */
  crashed(crash: Crash): void;
  /** Said beforehand, so that srcd knows whose change comes next. */
  writing(path: string): void;
  spawned(pid: number, isRunning: boolean): void;
  /** A process or thread was started by something other than start-up. */
  startedLater(agent: AgentId): void;
  /** Start-up has forked a child. It may be one that was waiting, and that is now to run. */
  forked(pid: number, call: ForkCall): void;
  /** A waiting process has forked a child that waits too. */
  forkedEarly(pid: number, call: ForkCall): void;
  loadedPackages(loads: StartUpLoads): void;
  resolved(flags: NodeFlags, resolutions: Resolutions): void;
  held(packages: HeldPackage[]): void;
  /** A child or a worker is about to end, and has run these functions. */
  ending(ran: UnitId[]): void;
}

/** The result of a question whose answer is followed by code. */
export class WithCode<T> {
  readonly answer: T;
  readonly code: Buffer[];

  constructor(answer: T, code: Buffer[]) {
    this.answer = answer;
    this.code = code;
  }
}
