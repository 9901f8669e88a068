import type { Diagnostic, FilePosition } from "../compiler/results.js";
import { absolute } from "./paths.js";

/** A diagnostic that can be shown without the text that it was found in. */
export interface Problem extends FilePosition {
  severity: "error" | "warning";
  message: string;
  /** The physical position, where a `#line` directive or an input map gave the one above. */
  generated?: FilePosition;
  excerpt?: Excerpt;
}

/** The line that holds a problem, and the range of that line to underline. */
export interface Excerpt {
  text: string;
  start: number;
  end: number;
}

/** Wrong usage or configuration. The command line exits with status 2. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
  /** With absolute paths. Empty when the fault is in no file, such as a wrong `--project`. */
  readonly problems: Problem[];
  /** The files whose change could cure it. */
  readonly files: string[];

  constructor(cause: string | Problem[], files: string[] = []) {
    const problems = typeof cause === "string" ? [] : cause;
    const lines = problems.map((p) => `${p.file}:${p.line}:${p.column}: ${p.message}`);
    super(typeof cause === "string" ? cause : lines.join("\n"));
    this.problems = problems;
    this.files = [...files, ...problems.map((problem) => problem.file)];
  }
}

/** Characters kept on each side of a problem, so that a minified line does not fill the screen. */
const EXCERPT_REACH = 100;

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

function excerptAt(text: string, start: number, end: number): Excerpt {
  const before = text.slice(Math.max(0, start - EXCERPT_REACH), start).split(LINE_BREAK);
  const head = before.at(-1) ?? "";
  const tail = text.slice(start, start + EXCERPT_REACH).split(LINE_BREAK)[0] ?? "";
  const length = Math.min(end - start, tail.length);
  return { text: head + tail, start: head.length, end: head.length + length };
}

export function problemAt(
  severity: Problem["severity"],
  message: string,
  at: { file: string; text: string; start: number; end?: number },
): Problem {
  const lines = at.text.slice(0, at.start).split(LINE_BREAK);
  return {
    file: at.file,
    line: lines.length,
    column: (lines.at(-1) ?? "").length + 1,
    severity,
    message,
    excerpt: excerptAt(at.text, at.start, at.end ?? at.start + 1),
  };
}

/** The compiler's diagnostics for `text`, with absolute paths in place of those from `root`. */
export function problemsOf(diagnostics: Diagnostic[], text: string, root: string): Problem[] {
  return diagnostics.map(({ start, end, ...rest }) =>
    rebase({ ...rest, excerpt: excerptAt(text, start, end) }, (file) => absolute(root, file)),
  );
}

/** Rewrites a problem's paths, as from absolute to relative. */
export function rebase(problem: Problem, to: (file: string) => string): Problem {
  const { file, generated } = problem;
  const moved = { ...problem, file: to(file) };
  return generated ? { ...moved, generated: { ...generated, file: to(generated.file) } } : moved;
}

/** A problem with a file as a whole. */
export function problemWith(file: string, severity: Problem["severity"], message: string): Problem {
  return { file, line: 1, column: 1, severity, message };
}

/** The system's reason for a failed call, without the call and the absolute path that Node adds. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const parts = /^(E[A-Z]+): ([^,]+)/.exec(message);
  return parts ? `${parts[2]} (${parts[1]})` : message;
}
