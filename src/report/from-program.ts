// Shows problems from inside a running program, on whichever thread met them.
import { writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { emitProblems, relativeTo } from "../daemon/events.js";
import { locateConfig } from "../project/load.js";
import { folderOf, realPath, relative } from "../project/paths.js";
import { type Problem, rebase } from "../project/problems.js";
import { formatProblem } from "./problem-text.js";
import { createReporter } from "./reporter.js";

/** `project` is the absolute path of a tsconfig. */
export function showProblems(
  problems: Problem[],
  json: boolean,
  project: string | undefined,
): void {
  const root = folderOf(project ?? locateConfig());
  if (isMainThread) {
    const report = createReporter({ json, root, stream: process.stderr });
    return emitProblems(problems, relativeTo(root, report));
  }
  // Another thread's `process.stderr` goes through the main one, which may exit first.
  const print = (line: string): void => {
    try {
      writeSync(2, `${line}\n`);
    } catch {
      process.stderr.write(`${line}\n`); // A full pipe.
    }
  };
  if (json) {
    return emitProblems(
      problems,
      relativeTo(root, (event) => print(JSON.stringify(event))),
    );
  }
  const cwd = realPath(process.cwd());
  for (const problem of problems) {
    print(
      formatProblem(
        rebase(problem, (file) => relative(cwd, file)),
        (_, text) => text,
      ),
    );
  }
}
