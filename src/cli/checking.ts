import { Checker } from "../check/checker.js";
import type { CheckEvent } from "../check/events.js";
import type { CheckOptions } from "../check/protocol.js";
import { relative } from "../project/paths.js";
import { rebase } from "../project/problems.js";
import { createReporter, type ReporterOptions } from "../report/reporter.js";

export interface Checking {
  /** Call it at each save, once the patch has gone out. */
  changed(): void;
  close(): Promise<void>;
}

/** `--check` beside a running program. It reports its own events. */
export function startChecking(
  options: ReporterOptions & Pick<CheckOptions, "configFile" | "poll">,
): Checking {
  const { configFile, poll, root } = options;
  const check = { configFile, poll, watch: true, declarations: false };
  return startChecker(check, root, createReporter(options));
}

/** Events have paths relative to `root`. */
export function startChecker(
  options: CheckOptions,
  root: string,
  report: (event: CheckEvent) => void,
): Checker {
  return new Checker(options, (event) => {
    const diagnostics = event.diagnostics.map((each) => rebase(each, (to) => relative(root, to)));
    report({ ...event, diagnostics });
  });
}
