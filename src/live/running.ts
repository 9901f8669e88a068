import type { Duplex } from "node:stream";
import { Child, type Program } from "../run/child.js";
import { encode, onMessage } from "./messages.js";
import { Notes } from "./notes.js";
import {
  CHANNEL_VARIABLE,
  type FilePatch,
  LOADER_FD,
  MAIN_FD,
  type Objection,
  PATCH_FD,
  type Question,
  type Questions,
  type Report,
} from "./protocol.js";

/** A program that takes no patch for this long is stuck in one call, which a patch would not reach. */
const BUSY_MS = 3000;

export type Outcome = "applied" | "busy" | "ended" | Objection;

/** One run of a program, and the pipes to it. */
export class Running {
  readonly child: Child;
  readonly notes: Notes = new Notes();
  private readonly patches: Duplex;
  private settle: ((outcome: Outcome) => void) | undefined = undefined;

  /** `preload` gets the path of the notes in its query. */
  constructor(program: Program, preload: URL, answers: Questions, onStarted: () => void) {
    const url = new URL(preload);
    url.searchParams.set("notes", this.notes.path);
    this.child = new Child(program, {
      preload: url.href,
      extraStdio: ["pipe", "pipe", "pipe"],
      env: { [CHANNEL_VARIABLE]: "1" },
    });
    const pipes = this.child.process.stdio as unknown as Duplex[];
    for (const pipe of [pipes[MAIN_FD]!, pipes[LOADER_FD]!]) {
      onMessage<Question>(pipe, ([name, ...args]) => {
        pipe.write(encode((answers[name] as (...given: unknown[]) => unknown)(...args)));
      });
    }
    this.patches = pipes[PATCH_FD]!;
    onMessage<Report>(this.patches, (report) => {
      if ("started" in report) onStarted();
      else this.settle?.("objection" in report ? report.objection : "applied");
    });
    const end = (): void => {
      this.settle?.("ended");
      this.notes.remove();
    };
    this.child.exited.then(end, end);
  }

  /** Sends patches that apply together or not at all. Only one call may be under way. */
  patch(files: FilePatch[]): Promise<Outcome> {
    this.patches.write(encode(files));
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.settle?.("busy"), BUSY_MS);
      this.settle = (outcome) => {
        clearTimeout(timer);
        this.settle = undefined;
        resolve(outcome);
      };
    });
  }
}
