import { loadOwnModule } from "../run/own-module.js";
import { type Command, FOR_PROGRAM } from "./invocation.js";

const load: (specifier: string) => ReturnType<Command["load"]> = (specifier) =>
  loadOwnModule(new URL(specifier, import.meta.url).href);

export const COMMANDS: Record<string, Command> = {
  build: {
    usage: [["build", "compile the project to outDir"]],
    options: ["project", "outDir", "check", "json", "no-cache"],
    operands: { min: 0, max: 0 },
    load: () => load("./build.js"),
  },
  run: {
    usage: [["run [node flags] <entry> [args]", "run a program, writing nothing to outDir"]],
    options: ["project", "module", "json", "no-cache"],
    operands: "entry",
    load: () => load("./run.js"),
  },
  watch: {
    usage: [
      ["watch", "build, then keep outDir current"],
      [
        "watch [node flags] <entry> [args]",
        "run a program and patch it on every save; enter rs to restart it",
      ],
    ],
    options: ["project", "outDir", "check", "json", "poll", ...FOR_PROGRAM, "no-cache"],
    operands: "entry",
    load: ({ operands }) => (operands.length > 0 ? load("./live.js") : load("./watch.js")),
  },
  status: {
    usage: [
      ["status [entry]", "wait for the saves on disk, and show how a watched program stands"],
    ],
    options: ["project", "json"],
    operands: { min: 0, max: 1 },
    load: () => load("./status.js"),
  },
  restart: {
    usage: [["restart [entry]", "restart a watched program, and wait until it is ready"]],
    options: ["project", "json"],
    operands: { min: 0, max: 1 },
    load: () => load("./restart.js"),
  },
  explain: {
    usage: [["explain <file>", "show a file's functions, their hashes and its location table"]],
    options: ["project", "json"],
    operands: { min: 1, max: 1 },
    load: () => load("./explain.js"),
  },
  resolve: {
    usage: [["resolve", "rewrite compiled positions in standard input to source positions"]],
    options: ["project", "outDir"],
    operands: { min: 0, max: 0 },
    load: () => load("./resolve.js"),
  },
  lsp: {
    usage: [["lsp", "serve an editor on standard input and output"]],
    options: ["stdio", "clientProcessId"],
    operands: { min: 0, max: 0 },
    load: () => load("./lsp.js"),
  },
};
