import { readNotes } from "../../run/notes.js";
import type { Order, Preparation, Questions, Reports } from "../pipes.js";
import type { Outcome, Patch, Testimony } from "../protocol.js";
import { answersAbout } from "./code-answers.js";
import { LoadedCode, type Surroundings } from "./loaded-code.js";
import type { PatchLog } from "./patch-log.js";
import type { Reply, Running, Said } from "./running.js";

/** What the session wants to hear of the run that is current. */
export interface Audience extends Pick<Reports, "started">, Pick<Questions, "input"> {
  patches: PatchLog;
  /** It has asked for code, which may have brought problems or files to follow. */
  loaded(): void;
  touching(...args: Parameters<Questions["touching"]>): void;
}

/** A program that takes no order for this long is stuck in one call, which a patch would not reach. */
const BUSY_MS = 3000;
/** For a new import to load. */
const LOADING_MS = 30_000;
/** After this long, a program under a debugger is taken to be paused. */
const PAUSED_MS = 300;

/** One run of a program: its process, the code that it has, and its side of the conversation. */
export class Instance {
  readonly running: Running;
  readonly loaded: LoadedCode;
  /** Resolves when a waiting process has loaded all that it will, with the paths that it read. */
  readonly prepared: Promise<string[] | undefined>;
  readonly #preparation: ((loaded: LoadedCode) => Preparation) | undefined;
  readonly #onActivity: () => void;
  #audience: Audience | undefined = undefined;
  /** What it reported before it had an audience. */
  readonly #backlog: Said[] = [];
  #onPrepared!: (paths: string[] | undefined) => void;
  #release: Reply | undefined = undefined;
  #judge: ((testimony: Testimony) => Patch | null) | undefined = undefined;

  constructor(
    running: Running,
    around: Surroundings,
    onActivity: () => void,
    preparation?: (loaded: LoadedCode) => Preparation,
  ) {
    this.running = running;
    this.loaded = new LoadedCode(around);
    this.#onActivity = onActivity;
    this.#preparation = preparation;
    this.prepared = new Promise((resolve) => (this.#onPrepared = resolve));
    const end = (): void => this.#onPrepared(undefined);
    running.child.exited.then(end, end);
    running.listen((said, reply) => this.#hear(said, reply));
  }

  /** The files that only its workers and forked processes have loaded. They get no patches. */
  get elsewhere(): Set<string> {
    return readNotes(this.running.notes);
  }

  /** Makes it the current run. A process that was waiting starts the program. */
  begin(audience: Audience): void {
    this.#audience = audience;
    this.#release?.(null);
    for (const said of this.#backlog.splice(0)) this.#hear(said, () => {});
    audience.loaded();
  }

  /**
   * `judge` answers the program's testimony. With `onPause`, a program that does not answer is
   * taken to be paused in a debugger, and is waited for.
   */
  async order(
    order: Order,
    judge: ((testimony: Testimony) => Patch | null) | undefined,
    onPause: (() => void) | undefined,
  ): Promise<Outcome | "ended" | "busy"> {
    let timer: NodeJS.Timeout | undefined;
    this.#judge = judge;
    const outcome = await new Promise<Outcome | "ended" | "busy">((resolve) => {
      const allow = (ms: number): void => {
        clearTimeout(timer);
        timer = onPause ? setTimeout(onPause, PAUSED_MS) : setTimeout(resolve, ms, "busy");
      };
      allow(BUSY_MS);
      this.running.order(order, (each) =>
        each !== "ended" && each.is === "loading" ? allow(LOADING_MS) : resolve(each),
      );
    });
    clearTimeout(timer);
    this.#judge = undefined;
    return outcome;
  }

  #hear(said: Said, reply: Reply): void {
    const [name, ...args] = said;
    const call = <T>(object: object): T =>
      (object as Record<string, (...given: unknown[]) => T>)[name]!(...args);
    const answers = answersAbout(this.loaded);
    if (name in answers) return reply(call(answers));
    if (this.#audience && name in this.#audience.patches.reports)
      return call(this.#audience.patches.reports);
    switch (name as keyof Questions | keyof Reports) {
      case "load":
        reply(...call<Parameters<Reply>>(this.loaded));
        this.#audience?.loaded();
        return this.#onActivity();
      case "resolve":
        this.#onActivity();
        return reply(call(this.loaded));
      case "verdict":
        return reply(this.#judge?.(args[0] as Testimony) ?? null);
      case "prepare":
        return reply(this.#preparation!(this.loaded));
      case "wait":
        this.#release = reply;
        return this.#onPrepared(args[0] as string[]);
      case "input":
        // A waiting process has no business with the terminal.
        return this.#audience
          ? reply(this.#audience.input())
          : void this.running.child.process.kill("SIGKILL");
      case "spawned":
        return this.running.family.note(...(args as Parameters<Reports["spawned"]>));
      default:
        if (this.#audience) call(this.#audience);
        else this.#backlog.push(said);
        if (name === "touching") reply(null);
    }
  }
}
