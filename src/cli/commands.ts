import type { Invocation } from "./arguments.js";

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
  /** Lazy, so that one command does not pay for loading the others. `run` gives the exit status. */
  load(invocation: Invocation): Promise<{ run(invocation: Invocation): Promise<number> }>;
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

export const COMMANDS: Record<string, Command> = {
  build: {
    usage: [["build", "compile the project to outDir"]],
    options: ["project", "outDir", "check", "json", "no-cache"],
    operands: { min: 0, max: 0 },
    load: () => import("./build.js"),
  },
  run: {
    usage: [["run [node flags] <entry> [args]", "run a program, writing nothing to outDir"]],
    options: ["project", "json", "no-cache"],
    operands: "entry",
    load: () => import("./run.js"),
  },
  watch: {
    usage: [
      ["watch", "build, then keep outDir current"],
      ["watch [node flags] <entry> [args]", "run a program, and patch it on every save"],
    ],
    options: [
      "project",
      "outDir",
      "check",
      "json",
      "poll",
      "restart",
      "include",
      "exclude",
      "no-cache",
    ],
    operands: "entry",
    load: ({ operands }) => (operands.length > 0 ? import("./live.js") : import("./watch.js")),
  },
  explain: {
    usage: [["explain <file>", "show a file's functions, their hashes and its location table"]],
    options: ["project", "json"],
    operands: { min: 1, max: 1 },
    load: () => import("./explain.js"),
  },
  resolve: {
    usage: [["resolve", "rewrite compiled positions in standard input to source positions"]],
    options: ["project", "outDir"],
    operands: { min: 0, max: 0 },
    load: () => import("./resolve.js"),
  },
  lsp: {
    usage: [["lsp", "serve an editor on standard input and output"]],
    options: ["stdio", "clientProcessId"],
    operands: { min: 0, max: 0 },
    load: () => import("./lsp.js"),
  },
};
