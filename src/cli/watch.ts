import type { Checker } from "../check/checker.js";
import { watch } from "../daemon/watch.js";
import { ConfigError } from "../project/problems.js";
import { tuneForCompiling, tuneForStaying } from "./engine.js";
import { FOR_PROGRAM, type Invocation, UsageError } from "./invocation.js";
import { projectOptions } from "./project-options.js";
import { createReporter } from "../report/reporter.js";
import { ExitStatus } from "../report/exit-status.js";

/** The events that a save can cause. */
const SAVES = new Set(["update", "remove", "error", "reload"]);

/** Runs until a signal. Standard input is left alone, so its end means nothing. */
export async function run(invocation: Invocation): Promise<number> {
  const forProgram = FOR_PROGRAM.filter((name) => invocation.options[name]);
  const [flag] = [...forProgram.map((name) => `--${name}`), ...invocation.nodeFlags];
  if (flag) throw new UsageError(`"srcd watch" has no option ${flag} without an entry.`);
  tuneForCompiling();
  tuneForStaying();
  const { configFile, root, options } = projectOptions(invocation);
  const { json, poll } = invocation.options;
  const checking = invocation.options.check ? await import("./checking.js") : undefined;
  const { compilerOptions } = options;
  const check = { configFile, compilerOptions, poll, watch: true, declarations: true };
  let checker: Checker | undefined;
  const daemon = watch({ ...options, poll, cache: !invocation.options["no-cache"] });
  const report = createReporter({ json, root, watching: true });
  const stopped = new Promise((stop) => {
    let listening = false;
    daemon.on("event", (event) => {
      // Not sooner: a handler would have to wait for the first build, which is safe to cut short.
      if (event.event === "ready" && !listening) process.once("SIGINT", stop).once("SIGTERM", stop);
      listening ||= event.event === "ready";
      report(event);
      if (SAVES.has(event.event)) checker?.changed();
      if (event.event === "ready") checker ??= checking?.startChecker(check, root, report);
    });
  });
  try {
    await daemon.ready;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return ExitStatus.misuse; // It was reported as an event.
  }
  await stopped;
  await Promise.all([daemon.close(), checker?.close()]);
  return ExitStatus.ok;
}
