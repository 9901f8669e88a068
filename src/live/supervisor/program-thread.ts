import type { Version } from "../code/version.js";
import type { AgentId, Order } from "../pipes.js";
import type { PatchProposal, PatchOutcome, Patch, CallReport, UnitId } from "../protocol.js";
import type { Connection } from "./connection.js";
import type { LoadedCode } from "./loaded-code.js";
import type { PatchLog } from "./patch-log.js";

/** A thread that takes no order for this long is stuck in one call, which a patch would not reach. */
const BUSY_MS = 3000;
/** For a new import to load. */
const LOADING_MS = 30_000;
/** After this long, a program under a debugger is taken to be paused. */
const PAUSED_MS = 300;

/** Gives a promise only if it has to wait for the reports of other threads. */
export type Decide = (callReport: CallReport) => Patch | null | Promise<Patch | null>;

/** One thread of a run, in any of its processes. Each has its own agent, and its own copy of the code. */
export class ProgramThread {
  readonly id: AgentId;
  readonly connection: Connection;
  readonly loaded: LoadedCode;
  readonly patches: PatchLog;
  /** The functions that it had run when it ended, as `key,id`. Absent if it was killed. */
  ranBeforeEnd: Set<string> | undefined = undefined;
  /** The saves since it ended, by path. */
  readonly missed: Map<string, Version> = new Map();
  /** By number, the requests for a report that have not been answered. */
  readonly #reportRequests: Map<number, (callReport: CallReport | null) => void> = new Map();
  #reportRequestCount: number = 0;
  #decide: Decide | undefined = undefined;
  #onOutcome: ((outcome: PatchOutcome | "ended") => void) | undefined = undefined;

  constructor(id: AgentId, connection: Connection, loaded: LoadedCode, patches: PatchLog) {
    this.id = id;
    this.connection = connection;
    this.loaded = loaded;
    this.patches = patches;
    connection.onEnd(() => this.#onOutcome?.("ended"));
  }

  get hasEnded(): boolean {
    return this.connection.hasEnded;
  }

  /**
   * `decide` answers the thread's call report. With `onPause`, a thread that does not answer is taken
   * to be paused in a debugger, and is waited for.
   */
  async order(
    order: Order,
    decide: Decide | undefined,
    onPause: (() => void) | undefined,
  ): Promise<PatchOutcome | "ended" | "busy"> {
    if (this.hasEnded) return "ended";
    let timer: NodeJS.Timeout | undefined;
    const outcome = await new Promise<PatchOutcome | "ended" | "busy">((resolve) => {
      const allow = (ms: number): void => {
        clearTimeout(timer);
        timer = onPause ? setTimeout(onPause, PAUSED_MS) : setTimeout(resolve, ms, "busy");
      };
      // It is not busy while it waits for the other threads.
      this.#decide =
        decide &&
        ((callReport) => {
          const decision = decide(callReport);
          if (!(decision instanceof Promise)) return (timer!.refresh(), decision);
          clearTimeout(timer);
          return decision.finally(() => allow(BUSY_MS));
        });
      this.#onOutcome = (each) =>
        each !== "ended" && each.is === "loading" ? allow(LOADING_MS) : resolve(each);
      this.connection.order(order);
      allow(BUSY_MS);
    });
    clearTimeout(timer);
    this.#decide = this.#onOutcome = undefined;
    return outcome;
  }

  /**
   * The call report that a proposal would get, if its imports did nothing as they loaded. The thread does
   * not stop for a decision. Nothing if it is busy, paused or gone.
   */
  async requestReport(proposal: PatchProposal): Promise<CallReport | null> {
    const number = ++this.#reportRequestCount;
    let timer: NodeJS.Timeout | undefined;
    const callReport = await new Promise<CallReport | null>((resolve) => {
      this.#reportRequests.set(number, resolve);
      timer = setTimeout(resolve, BUSY_MS, null).unref();
      this.connection.order({ reportRequest: number, about: { ...proposal, imports: [] } });
    });
    clearTimeout(timer);
    this.#reportRequests.delete(number);
    return callReport;
  }

  /** Asks for a report that nobody reads, so that the thread has compiled the code that answers. */
  warmUp(): void {
    const modules = [...this.loaded.files.values()].slice(0, 1).map(({ key }) => key);
    const units = modules.map((key): UnitId => [key, 0]);
    void this.requestReport({ imports: [], modules, units, classes: [], variables: [] });
  }

  hearAnswer(reportRequest: number, callReport: CallReport | null): void {
    this.#reportRequests.get(reportRequest)?.(callReport);
  }

  hearCallReport(callReport: CallReport): ReturnType<Decide> {
    return this.#decide?.(callReport) ?? null;
  }

  hearOutcome(outcome: PatchOutcome): void {
    this.#onOutcome?.(outcome);
  }
}
