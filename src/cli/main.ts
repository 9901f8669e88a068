#!/usr/bin/env node
import module from "node:module";
import { ConfigError } from "../project/problems.js";
import { helpText, parseArguments } from "./arguments.js";
import { COMMANDS } from "./commands.js";
import { UsageError } from "./invocation.js";
import { ExitStatus } from "../report/exit-status.js";

async function main(args: string[]): Promise<number | undefined> {
  const invocation = parseArguments(args);
  const { command, options } = invocation;
  // Under `run`, the streams may become the program's.
  if (command !== COMMANDS["run"] || options.help) ignoreClosedPipes();
  if (options.version) {
    const { version } = module.createRequire(import.meta.url)("../../package.json");
    process.stdout.write(`${version}\n`);
    return ExitStatus.ok;
  }
  if (options.help || !command) {
    (options.help ? process.stdout : process.stderr).write(helpText(command));
    return options.help ? ExitStatus.ok : ExitStatus.misuse;
  }
  try {
    const { run } = await command.load(invocation);
    return await run(invocation);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const { reportConfigError } = await import("../report/reporter.js");
    reportConfigError(error, { json: options.json, root: process.cwd() });
    return ExitStatus.misuse;
  }
}

/** A reader that leaves early, as `head` does, must not stop a build half way. */
function ignoreClosedPipes(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    });
  }
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  const { printable } = await import("../report/terminal.js");
  process.stderr.write(`srcd: ${printable(error.message)}\nSee "srcd --help".\n`);
  process.exitCode = ExitStatus.misuse;
}
