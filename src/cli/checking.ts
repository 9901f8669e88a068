import { Checker } from "../check/checker.js";
import type { CheckEvent } from "../check/events.js";
import type { CheckOptions } from "../check/protocol.js";
import { relative } from "../project/paths.js";
import { rebase } from "../project/problems.js";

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
