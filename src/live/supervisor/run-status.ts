// What `srcd status` and editors are told about one run of a program.
import type { SourcePlace, WatchStatus } from "../../control/protocol.js";
import type { Version } from "../code/version.js";
import type { Crash } from "../pipes.js";
import type { UnitId } from "../protocol.js";
import type { ProgramRun } from "./program-run.js";
import type { ProgramThread } from "./program-thread.js";
import type { PatchNews } from "./patch-news.js";

type OwnFields = Omit<WatchStatus, "pid" | "root" | "entry" | "held">;

export class RunStatus {
  /** Why the run before this one was ended. Absent for the first. */
  readonly cause: string | undefined;
  isReady: boolean = false;
  exit: WatchStatus["exit"] = undefined;
  crash: Crash | undefined = undefined;
  patch: WatchStatus["patch"] = undefined;
  readonly #programRun: ProgramRun;
  readonly #news: PatchNews;

  constructor(programRun: ProgramRun, news: PatchNews, cause: string | undefined) {
    this.#programRun = programRun;
    this.#news = news;
    this.cause = cause;
  }

  /** `waitsFor` is the reason why a save has not reached the program, if one has not. */
  describe(waitsFor: string | undefined): OwnFields {
    const { exit, patch } = this;
    const sources: WatchStatus["sources"] = {};
    const place = (version: Version, { line, column }: Omit<SourcePlace, "file">): SourcePlace => {
      sources[version.home.path] = version.source;
      return { file: version.home.path, line, column };
    };
    if (exit) {
      const crash = exit.code ? this.crash : undefined;
      const frame = crash && this.#firstSourceFrame(crash);
      return {
        state: "exited",
        reason: waitsFor,
        exit,
        crash: crash && { message: crash.message, at: frame && place(frame.version, frame) },
        notRun: [],
        kept: [],
        sources,
      };
    }

    const threads = [...this.#programRun.threads].filter(({ hasEnded }) => !hasEnded);
    const placeOf = (thread: ProgramThread, unit: UnitId): SourcePlace => {
      const file = thread.loaded.fileOf(unit[0])!;
      const start = file.patchState && file.unit(unit[1])?.start;
      // A function that has been removed has no line.
      const position = start === undefined ? { line: 1, column: 1 } : file.version.near(start);
      return place(file.version, position);
    };
    const kept = threads.flatMap((thread) =>
      thread.patches.kept.map(({ unit, functions, reason }) => ({
        ...placeOf(thread, unit),
        functions,
        reason,
      })),
    );
    const unrun = threads.flatMap((thread) =>
      thread.patches.unrun
        .filter(({ unit }) => thread.loaded.fileOf(unit[0])!.unit(unit[1]))
        .map(({ unit, name }) => ({ ...placeOf(thread, unit), name })),
    );
    // Once is enough, in any thread. Names alone cannot tell one anonymous function from another.
    const hasRunElsewhere = ({ file, name }: (typeof unrun)[number]): boolean =>
      threads.some(
        ({ loaded, patches }) =>
          loaded.files.has(file) &&
          !patches.unrun.some((each) => each.path === file && each.name === name),
      ) && this.#news.hasRun(file, name);
    const notRun = unrun.filter((each) => !hasRunElsewhere(each));
    return {
      state: waitsFor ? "waiting" : this.isReady ? "running" : "starting",
      reason: waitsFor ?? (this.isReady ? undefined : this.cause),
      patch,
      notRun: withoutRepeats(notRun),
      kept: withoutRepeats(kept),
      sources,
    };
  }

  #firstSourceFrame({
    stack,
  }: Crash): { version: Version; line: number; column: number } | undefined {
    for (const [, path, line, column] of stack.matchAll(
      /^ +at .*? \((.+):(\d+):(\d+)\)(?: \{)?$/gm,
    )) {
      const version = this.#programRun.versionOf(path!);
      if (version) return { version, line: Number(line), column: Number(column) };
    }
    return undefined;
  }
}

/** Several threads may have the same code. */
function withoutRepeats<T>(items: T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
