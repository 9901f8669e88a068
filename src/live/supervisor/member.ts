import type { Version } from "../code/version.js";
import type { AgentId, Order } from "../pipes.js";
import type { Offer, Outcome, Patch, Testimony } from "../protocol.js";
import type { Connection } from "./connection.js";
import type { LoadedCode } from "./loaded-code.js";
import type { PatchLog } from "./patch-log.js";

/** A thread that takes no order for this long is stuck in one call, which a patch would not reach. */
const BUSY_MS = 3000;
/** For a new import to load. */
const LOADING_MS = 30_000;
/** After this long, a program under a debugger is taken to be paused. */
const PAUSED_MS = 300;

export type Judge = (testimony: Testimony) => Promise<Patch | null>;

/** One thread of a run, in any of its processes. Each has its own agent, and its own copy of the code. */
export class Member {
  readonly id: AgentId;
  readonly connection: Connection;
  readonly loaded: LoadedCode;
  readonly patches: PatchLog;
  /** The functions that it had run when it ended, as `key,id`. Absent if it was killed. */
  ranBeforeEnd: Set<string> | undefined = undefined;
  /** The saves since it ended, by path. */
  readonly missed: Map<string, Version> = new Map();
  /** By number, the enquiries that have not been answered. */
  readonly #enquiries: Map<number, (testimony: Testimony | null) => void> = new Map();
  #enquiryCount: number = 0;
  #judge: Judge | undefined = undefined;
  #onOutcome: ((outcome: Outcome | "ended") => void) | undefined = undefined;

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
   * `judge` answers the thread's testimony. With `onPause`, a thread that does not answer is taken
   * to be paused in a debugger, and is waited for.
   */
  async order(
    order: Order,
    judge: Judge | undefined,
    onPause: (() => void) | undefined,
  ): Promise<Outcome | "ended" | "busy"> {
    if (this.hasEnded) return "ended";
    let timer: NodeJS.Timeout | undefined;
    const outcome = await new Promise<Outcome | "ended" | "busy">((resolve) => {
      const allow = (ms: number): void => {
        clearTimeout(timer);
        timer = onPause ? setTimeout(onPause, PAUSED_MS) : setTimeout(resolve, ms, "busy");
      };
      // It is not busy while it waits for the other threads.
      this.#judge =
        judge &&
        ((testimony) => {
          clearTimeout(timer);
          return judge(testimony).finally(() => allow(BUSY_MS));
        });
      this.#onOutcome = (each) =>
        each !== "ended" && each.is === "loading" ? allow(LOADING_MS) : resolve(each);
      allow(BUSY_MS);
      this.connection.order(order);
    });
    clearTimeout(timer);
    this.#judge = this.#onOutcome = undefined;
    return outcome;
  }

  /**
   * The testimony that an offer would get, if its imports did nothing as they loaded. The thread does
   * not stop for a verdict. Nothing if it is busy, paused or gone.
   */
  async enquire(offer: Offer): Promise<Testimony | null> {
    const number = ++this.#enquiryCount;
    let timer: NodeJS.Timeout | undefined;
    const testimony = await new Promise<Testimony | null>((resolve) => {
      this.#enquiries.set(number, resolve);
      timer = setTimeout(resolve, BUSY_MS, null).unref();
      this.connection.order({ enquiry: number, about: { ...offer, imports: [] } });
    });
    clearTimeout(timer);
    this.#enquiries.delete(number);
    return testimony;
  }

  hearAnswer(enquiry: number, testimony: Testimony | null): void {
    this.#enquiries.get(enquiry)?.(testimony);
  }

  hearTestimony(testimony: Testimony): Promise<Patch | null> | null {
    return this.#judge?.(testimony) ?? null;
  }

  hearOutcome(outcome: Outcome): void {
    this.#onOutcome?.(outcome);
  }
}
