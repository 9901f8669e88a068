import { createRequire } from "node:module";
import type { Command } from "./invocation.js";

/** It loads a graph of modules in two thirds of the time that `import()` takes. */
const require = createRequire(import.meta.url);

export const COMMANDS: Record<string, Command> = {
  build: {
    usage: [["build", "compile the project to outDir"]],
    options: ["project", "outDir", "check", "json", "no-cache"],
    operands: { min: 0, max: 0 },
    load: () => require("./build.js"),
  },
  run: {
    usage: [["run [node flags] <entry> [args]", "run a program, writing nothing to outDir"]],
    options: ["project", "json", "no-cache"],
    operands: "entry",
    load: () => require("./run.js"),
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
    load: ({ operands }) => require(operands.length > 0 ? "./live.js" : "./watch.js"),
  },
  explain: {
    usage: [["explain <file>", "show a file's functions, their hashes and its location table"]],
    options: ["project", "json"],
    operands: { min: 1, max: 1 },
    load: () => require("./explain.js"),
  },
  resolve: {
    usage: [["resolve", "rewrite compiled positions in standard input to source positions"]],
    options: ["project", "outDir"],
    operands: { min: 0, max: 0 },
    load: () => require("./resolve.js"),
  },
  lsp: {
    usage: [["lsp", "serve an editor on standard input and output"]],
    options: ["stdio", "clientProcessId"],
    operands: { min: 0, max: 0 },
    load: () => require("./lsp.js"),
  },
};
