// The command line's part inside a running program: its provider, and how problems are shown.
import { writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { Cache } from "../cache/cache.js";
import { emitProblems, relativeTo } from "../daemon/events.js";
import { noting } from "../live/notes.js";
import { locateConfig } from "../project/load.js";
import { folderOf, realPath, relative } from "../project/paths.js";
import { type Problem, rebase } from "../project/problems.js";
import { CachedProvider } from "../run/cached-provider.js";
import { LoadError, type Provider } from "../run/provider.js";
import { addShared, type SharedSet } from "../run/shared-set.js";
import { formatProblem } from "./problem-text.js";
import { createReporter } from "./reporter.js";
import { Status } from "./status.js";

export interface ProviderData {
  /** The absolute path of a tsconfig. */
  project: string | undefined;
  cache: boolean;
  json: boolean;
  /** Where to note each file that is loaded, in a worker or child of a live program. */
  notes: string | undefined;
  /** The warnings that were shown. Several threads may meet the same one. */
  shown: SharedSet;
}

export async function createProvider(data: ProviderData): Promise<Provider> {
  const provider = new CachedProvider(await Cache.open(data.cache), {
    project: data.project,
    warn(problems) {
      const fresh = problems.filter((problem) => addShared(data.shown, JSON.stringify(problem)));
      if (fresh.length > 0) show(fresh, data);
    },
  });
  const { notes } = data;
  return notes === undefined ? provider : noting(provider, notes);
}

/** A program may catch the error, as a test runner does. If it does not, it is shown as a build's. */
export function exitOnLoadError(data: ProviderData): void {
  process.on("uncaughtExceptionMonitor", (error) => {
    if (!LoadError.is(error) || process.listenerCount("uncaughtException") > 0) return;
    show(error.problems, data);
    process.exit(error.fault === "source" ? Status.errors : Status.misuse);
  });
}

function show(problems: Problem[], { json, project }: ProviderData): void {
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
