// What a command is given. It names no command, so that each of them can import it.

export interface Option {
  type: "string" | "boolean";
  short?: string;
  /** Whether it may be given several times. */
  multiple?: boolean;
  /** What the help calls a string option's value. */
  value?: string;
  summary: string;
}

export interface Command {
  /** Each way to call it, with what that does. */
  usage: [form: string, summary: string][];
  /** Besides `--help` and `--version`. */
  options: OptionName[];
  /** How many operands it takes. After an `entry`, every argument is the program's own. */
  operands: { min: number; max: number } | "entry";
  /**
   * Lazy, so that one command does not pay for loading the others. `run` gives the exit
   * status, or nothing if it has left the process to the user's program.
   */
  load(
    invocation: Invocation,
  ): Promise<{ run(invocation: Invocation): Promise<number | undefined> }>;
}

export const OPTIONS = {
  project: {
    type: "string",
    short: "p",
    value: "path",
    summary: "a tsconfig, or its folder (default: the nearest tsconfig.json)",
  },
  outDir: {
    type: "string",
    value: "path",
    summary: "the output folder (default: outDir, or dist)",
  },
  json: { type: "boolean", summary: "print one JSON event a line" },
  check: { type: "boolean", summary: "also check types, with the project's own TypeScript" },
  poll: { type: "boolean", summary: "look for changes on a timer, as on a network drive" },
  restart: { type: "boolean", summary: "restart the program on every save, and never patch it" },
  include: {
    type: "string",
    multiple: true,
    value: "glob",
    summary: "also restart the program when these files change",
  },
  exclude: {
    type: "string",
    multiple: true,
    value: "glob",
    summary: "never restart or patch the program for these files",
  },
  "kill-timeout": {
    type: "string",
    value: "ms",
    summary: "how long the program has to end before it is killed (default: 5000)",
  },
  "no-preload": { type: "boolean", summary: "load no packages ahead of the next restart" },
  module: {
    type: "string",
    value: "commonjs",
    summary: "compile the program to CommonJS, whatever the tsconfig says",
  },
  "no-cache": { type: "boolean", summary: "neither read nor write the disk cache" },
  stdio: { type: "boolean", summary: "accepted for editors that pass it; lsp has no other way" },
  clientProcessId: {
    type: "string",
    value: "pid",
    summary: "the editor's process: lsp ends when it has",
  },
  help: { type: "boolean", short: "h", summary: "show this help" },
  version: { type: "boolean", short: "v", summary: "show srcd's version" },
} as const satisfies Record<string, Option>;

export type OptionName = keyof typeof OPTIONS;

/** The options of `watch` that need an entry. */
export const FOR_PROGRAM = [
  "restart",
  "include",
  "exclude",
  "kill-timeout",
  "no-preload",
  "module",
] as const;

type Value<O> = O extends { multiple: true }
  ? string[]
  : O extends { type: "string" }
    ? string
    : boolean;

export interface Invocation {
  /** Absent only with `--help` or `--version`, or with no arguments at all. */
  command?: Command;
  options: { [N in OptionName]?: Value<(typeof OPTIONS)[N]> };
  /** For a command with an entry: the entry if there is one, then the program's arguments. */
  operands: string[];
  /** For such a command: the options between it and the entry that are not srcd's. */
  nodeFlags: string[];
}

/** The command line is wrong. The exit status is 2. */
export class UsageError extends Error {}
