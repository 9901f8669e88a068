import type { Files } from "../project/files.js";
import type { Inputs } from "../project/inputs.js";
import { Packages } from "../project/packages.js";
import type { Problem } from "../project/problems.js";
import type { Project } from "../project/project.js";
import { Builder, type CompilerFactory } from "./builder.js";
import { emitProblems, msSince, type DaemonEvent, type Emit } from "./events.js";
import { modifiedAt } from "./freshness.js";
import { Planner, type Plan } from "./plan.js";
import type { FileChange } from "./watcher.js";

const LIKELIEST = 3;

/** The disk itself for one build, or a watcher's view of it. */
export interface View extends Files {
  cover(inputs: Inputs[]): Promise<void>;
  list(inputs: Inputs): string[];
}

export interface BuildResult {
  files: number;
  /** How many files have errors. */
  errors: number;
  /** Whether some output could not be written. */
  writeFailed: boolean;
}

/** A project and its references, under one configuration. Paths are absolute. */
export class Workspace {
  readonly #view: View;
  readonly #planner: Planner;
  readonly #builders: Builder[];
  #plans: Plan[];

  private constructor(view: View, planner: Planner, plans: Plan[], builders: Builder[]) {
    this.#view = view;
    this.#planner = planner;
    this.#plans = plans;
    this.#builders = builders;
  }

  /** @throws {ConfigError} before anything is written. */
  static async open(
    projects: Project[],
    view: View,
    standIn?: CompilerFactory,
  ): Promise<Workspace> {
    const packages = new Packages(view);
    const planner = new Planner(projects, view, packages);
    await view.cover(planner.inputs);
    const plans = planner.plan((inputs) => view.list(inputs));
    const builders = await Promise.all(
      plans.map((plan) => Builder.create(plan, view, packages, standIn, plans)),
    );
    return new Workspace(view, planner, plans, builders);
  }

  /** Has the view cover this workspace's files again, after another one failed to open. */
  resume(): Promise<void> {
    return this.#view.cover(this.#planner.inputs);
  }

  get isEmpty(): boolean {
    return this.#plans.every(({ outputs, problems }) => outputs.size + problems.length === 0);
  }

  /** The first build. Without `keep`, each file is forgotten as soon as it is written. */
  build(emit: Emit, { start, keep }: { start: number; keep: boolean }): BuildResult {
    const failed = new Set<string>();
    const report: Emit = (event) => {
      if (event.event === "error") failed.add(event.file);
      if (event.event !== "update") emit(event);
    };
    const plans = this.#plans;
    emitProblems(
      plans.flatMap((plan) => [...plan.project.warnings, ...plan.problems]),
      report,
    );

    const isSource = (file: string): boolean => plans.some((plan) => plan.outputs.has(file));
    for (const [builder, plan] of this.#pairs()) builder.prune(plan, isSource, report);
    const files = plans.reduce((sum, plan) => sum + plan.outputs.size, 0);
    let done = 0;
    for (const [builder, plan] of this.#pairs()) {
      for (const [file, paths] of plan.outputs) {
        builder.add(file, paths, report);
        if (!keep) builder.release(file);
        emit({ event: "progress", done: ++done, files });
      }
      builder.settle(report);
    }
    const unwritten = this.#builders.flatMap((builder) => [...builder.unwritten]);
    const errors = new Set([...failed, ...unwritten]).size;
    emit({ event: "ready", files, errors, ms: msSince(start) });
    return { files, errors, writeFailed: unwritten.length > 0 };
  }

  /**
   * Brings the outputs up to date. Returns false if that takes a new workspace, because the folder
   * that `outDir` mirrors has changed.
   *
   * @throws {ConfigError} if the files can no longer be planned. Edits are applied even so.
   */
  apply(changes: FileChange[], emit: Emit): boolean {
    return this.#round(emit, (report) => {
      // Edits come first, and touch nothing else: someone is waiting for them.
      for (const { file } of changes)
        for (const builder of this.#builders) builder.update(file, report);

      const reshaped = changes.some(({ kind }) => kind !== "change");
      const rescanned = changes.filter(({ file }) => this.#planner.rescan(file));
      if ((reshaped || rescanned.length > 0) && !this.#replan(report)) return false;
      for (const builder of this.#builders) {
        if (reshaped || changes.some(({ file }) => builder.consults(file))) builder.refresh(report);
      }
      return true;
    });
  }

  repair(emit: Emit): void {
    this.#round(emit, (report) => this.#builders.forEach((builder) => builder.repair(report)));
  }

  /** Builds the trees that the cache let `build` skip, one a step, the likeliest to be saved first. */
  *wake(emit: Emit): Generator<void> {
    const dormant = this.#builders.flatMap((builder) =>
      builder.dormant.map((file) => ({ builder, file, modified: modifiedAt(file) })),
    );
    dormant.sort((a, b) => b.modified - a.modified);
    // A tree saves more time than the warm-up does, so the likeliest files get theirs first.
    yield* this.#wakeEach(dormant.slice(0, LIKELIEST), emit);
    yield* this.#builders.at(-1)?.warmUp() ?? [];
    yield* this.#wakeEach(dormant.slice(LIKELIEST), emit);
  }

  *#wakeEach(dormant: { builder: Builder; file: string }[], emit: Emit): Generator<void> {
    for (const { builder, file } of dormant)
      yield this.#round(emit, (report) => builder.wake(file, report));
  }

  #replan(emit: Emit): boolean {
    const before = this.#plans.flatMap((plan) => plan.problems);
    const plans = this.#planner.plan((inputs) => this.#view.list(inputs));
    const shifts = (plan: Plan, i: number): boolean =>
      plan.outputs.size > 0 && plan.rootDir !== this.#builders[i]?.rootDir;
    if (plans.some(shifts)) return false;
    this.#plans = plans;
    // Removals come first, since a new source may take over an old one's output.
    for (const [builder, plan] of this.#pairs()) builder.retain(plan, emit);
    for (const [builder, plan] of this.#pairs()) {
      for (const [file, paths] of plan.outputs) builder.add(file, paths, emit);
    }
    const isNew = ({ file, message }: Problem): boolean =>
      !before.some((old) => old.file === file && old.message === message);
    emitProblems(plans.flatMap((plan) => plan.problems).filter(isNew), emit);
    return true;
  }

  /** Holds events back until the round is over, so that a listener finds `outDir` complete. */
  #round<T>(emit: Emit, work: (report: Emit) => T): T {
    const events: DaemonEvent[] = [];
    const report: Emit = (event) => void events.push(event);
    try {
      return work(report);
    } finally {
      for (const builder of this.#builders) builder.settle(report);
      events.forEach((event) => emit(event));
    }
  }

  #pairs(): [Builder, Plan][] {
    return this.#builders.map((builder, i) => [builder, this.#plans[i]!]);
  }
}
