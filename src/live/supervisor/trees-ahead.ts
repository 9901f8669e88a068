// Builds the trees of a thread's files while srcd is idle, so that a file's first save need not.
import { modifiedAt } from "../../daemon/freshness.js";
import type { IdleJobs } from "./idle-jobs.js";
import type { ProgramThread } from "./program-thread.js";
import type { LiveSources } from "./sources.js";
import { loadPlanner } from "./toolchain.js";

/** The files that were changed last are likeliest to be next. At most this many get their trees. */
const TREES = { files: 200, ofAnySize: 3, characters: 40_000 };

export interface TreeOptions {
  sources: LiveSources;
  isMain: boolean;
  /** Whether saves may be patched, which takes a tree of the compiled code too. */
  patches: boolean;
}

/** A save waits for the job that is running, so each tree is a job of its own. */
export function addTreeJobs(
  idle: IdleJobs,
  { loaded }: ProgramThread,
  { sources, isMain, patches }: TreeOptions,
): void {
  const ages = [...loaded.files.values()].map((file) => ({ file, at: modifiedAt(file.path) }));
  const files = ages.sort((a, b) => b.at - a.at).map(({ file }) => file);
  const small = files.filter(
    ({ version }, index) => index < TREES.ofAnySize || version.source.length <= TREES.characters,
  );
  for (const file of small.slice(0, TREES.files)) {
    idle.add("tree", `source ${file.path}`, () => sources.wake(file.path));
    if (!patches) continue;
    idle.add("tree", `code ${isMain} ${file.path}`, () =>
      loadPlanner(sources.store).patchStateOf(file),
    );
  }
}
