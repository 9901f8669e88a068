import type { CheckEvent } from "../check/events.js";
import {
  emitProblems,
  relativeTo,
  type DaemonEvent,
  type ProgressEvent,
  type ReadyEvent,
  type UpdateEvent,
} from "../daemon/events.js";
import { absolute, realPath, relative } from "../project/paths.js";
import { problemWith, rebase, type ConfigError, type Problem } from "../project/problems.js";
import { formatProblem } from "./problem-text.js";
import { painterFor, printable } from "./terminal.js";

/** A build that ends sooner shows no progress. */
const PROGRESS_AFTER_MS = 1000;
/** A terminal redraws one line; a log gets a new line each time, so it gets few. */
const PROGRESS_EVERY_MS = { terminal: 100, log: 5000 };
/** More names than this would not fit on a line. */
const NAMES_SHOWN = 4;
/** After a file's first few errors, the rest mostly follow from them. */
const PROBLEMS_SHOWN = 20;

export interface ReporterOptions {
  json: boolean | undefined;
  /** The folder that paths in events are relative to. */
  root: string;
  /** Standard output by default. Problems and progress for people always go to standard error. */
  stream?: NodeJS.WriteStream;
  watching?: boolean;
  /** Gets each text for people as well. */
  echo?: ((text: string) => void) | undefined;
}

export function createReporter(
  options: ReporterOptions,
): (event: DaemonEvent | CheckEvent) => void {
  const { json, stream = process.stdout } = options;
  if (!json) {
    const reporter = new TextReporter(options);
    return (event) => reporter.report(event);
  }
  return (event) => {
    if (event.event !== "progress") stream.write(`${JSON.stringify(event)}\n`);
  };
}

export function reportConfigError(error: ConfigError, options: ReporterOptions): void {
  if (error.problems.length === 0 && !options.json) {
    process.stderr.write(`srcd: ${printable(error.message)}\n`);
    return;
  }
  const whole = problemWith(options.root, "error", error.message);
  const problems = error.problems.length > 0 ? error.problems : [whole];
  emitProblems(problems, relativeTo(options.root, createReporter(options)));
}

/** Events for people. Paths are from the working directory, so that a terminal can open them. */
class TextReporter {
  readonly #options: ReporterOptions;
  readonly #out: NodeJS.WriteStream;
  readonly #cwd = realPath(process.cwd());
  /** When progress is next shown, once a build is under way. */
  #progressDue: number | undefined;
  #progressOnScreen = false;
  #typesWereClean = false;
  #hadTypeErrors = false;
  /** The errors shown since the last check, which will find the syntax errors among them again. */
  readonly #shown = new Map<string, string[]>();
  /** The files whose errors have not been said to be over. */
  readonly #failing = new Set<string>();

  constructor(options: ReporterOptions) {
    this.#options = options;
    this.#out = options.stream ?? process.stdout;
  }

  report(event: DaemonEvent | CheckEvent): void {
    if (event.event === "progress") return this.#progress(event);
    if (this.#progressOnScreen) process.stderr.write("\r\x1b[K");
    this.#progressOnScreen = false;
    switch (event.event) {
      case "ready":
        this.#progressDue = undefined;
        return this.#print(this.#summary(event));
      case "update":
        this.#clear(event.file);
        return this.#print(this.#edit(event));
      case "remove":
        this.#clear(event.file);
        return this.#print(`${printable(this.#path(event.file))}  removed`);
      case "reload":
        return this.#print(`${printable(this.#path(event.file))}  rebuilding the project`);
      case "check":
        return this.#check(event);
      default:
        if (event.event === "error") this.#failing.add(event.file);
        this.#shown.set(event.file, event.diagnostics.map(identityOf));
        return this.#problems(event.file, event.diagnostics);
    }
  }

  #clear(file: string): void {
    if (this.#failing.delete(file)) this.#print(`${printable(this.#path(file))}  no errors now`);
  }

  #problems(file: string, problems: Problem[]): void {
    const paint = painterFor(process.stderr);
    const lines = problems.slice(0, PROBLEMS_SHOWN).map((problem) =>
      formatProblem(
        rebase(problem, (each) => this.#path(each)),
        paint,
      ),
    );
    const more = problems.length - lines.length;
    if (more > 0) lines.push(`and ${more} more in ${printable(this.#path(file))}`);
    process.stderr.write(`${lines.join("\n")}\n`);
    this.#options.echo?.(lines.join("\n"));
  }

  /** A clean check after a clean check is no news. */
  #check({ errors, diagnostics, ms }: CheckEvent): void {
    // It tells a reader, and an editor's problem matcher, that the errors above it are out of date.
    if (this.#hadTypeErrors) this.#print("Checked the types again.");
    this.#hadTypeErrors = errors > 0;
    const unseen = diagnostics.filter(
      (problem) => !this.#shown.get(problem.file)?.includes(identityOf(problem)),
    );
    this.#shown.clear();
    for (const file of new Set(unseen.map((problem) => problem.file))) {
      this.#problems(
        file,
        unseen.filter((problem) => problem.file === file),
      );
    }
    const paint = painterFor(this.#out);
    const took = paint("dim", duration(ms));
    if (errors > 0)
      this.#print(`${paint("red", `Found ${count(errors, "type error")}.`)}  ${took}`);
    else if (!this.#typesWereClean) this.#print(`${paint("green", "No type errors.")}  ${took}`);
    this.#typesWereClean = errors === 0;
  }

  #summary({ files, errors, ms }: ReadyEvent): string {
    const paint = painterFor(this.#out);
    const built = `Built ${count(files, "file")} in ${duration(ms)}`;
    const outcome =
      errors > 0
        ? `${built}; ${paint("red", `${count(errors, "file")} failed`)}`
        : paint("green", built);
    return `${outcome}.${this.#options.watching ? " Watching for changes." : ""}`;
  }

  #edit({ file, compiled, moved, ms }: UpdateEvent): string {
    const rest = compiled.length - NAMES_SHOWN;
    const names = compiled.slice(0, NAMES_SHOWN).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
    const work = `compiled ${printable(names) || "nothing"}, moved ${count(moved, "offset")}`;
    return `${printable(this.#path(file))}  ${work}  ${painterFor(this.#out)("dim", duration(ms))}`;
  }

  #progress({ done, files }: ProgressEvent): void {
    const now = performance.now();
    this.#progressDue ??= now + PROGRESS_AFTER_MS;
    if (now < this.#progressDue) return;
    const { isTTY } = process.stderr;
    this.#progressDue = now + PROGRESS_EVERY_MS[isTTY ? "terminal" : "log"];
    this.#progressOnScreen = isTTY;
    const line = `Compiled ${done} of ${files} files`;
    process.stderr.write(isTTY ? `\r${line}` : `${line}\n`);
  }

  #path(file: string): string {
    return relative(this.#cwd, absolute(this.#options.root, file)) || ".";
  }

  #print(line: string): void {
    this.#out.write(`${line}\n`);
    this.#options.echo?.(line);
  }
}

const identityOf = ({ file, line, column, message }: Problem): string =>
  `${file}:${line}:${column}: ${message}`;

const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? "" : "s"}`;

export function duration(ms: number): string {
  return ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}
