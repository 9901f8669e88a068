import type { Command } from "./invocation.js";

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
