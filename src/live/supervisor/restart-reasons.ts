// The changes on disk that restart a program whatever is in them, and the words for each.
import type { FileChange } from "../../daemon/watcher.js";
import { isInPackage } from "../../project/host.js";
import type { Version } from "../code/version.js";
import type { Dependencies } from "./dependencies.js";
import type { ProgramRun } from "./program-run.js";
import type { LiveSources } from "./sources.js";

export interface RunState {
  programRun: ProgramRun;
  dependencies: Dependencies;
  isRunning: boolean;
  alwaysRestart: boolean | undefined;
}

const VERBS = { add: "was added", change: "changed", remove: "was removed" };

export function reasonFor({ file, kind }: FileChange, run: RunState): string | undefined {
  const { programRun, dependencies } = run;
  const { code } = programRun;
  const name = programRun.main.loaded.name(file);
  const what = `${name} ${VERBS[kind]}`;
  const isCode = programRun.has(file);
  // An install changes thousands of files, and then package.json.
  if (!isCode && isInPackage(name)) return undefined;
  if (code.some(({ uncompiled }) => uncompiled.has(file))) return what;
  if (isCode && (kind === "remove" || run.alwaysRestart)) return what;
  if (!isCode && dependencies.isWritten(file)) return undefined;
  if (!run.isRunning || dependencies.included.matches(file)) return what;
  if (!isCode && dependencies.wasRead(file)) return what;
  const hasFailed = code.some(({ failed }) => failed.has(file));
  return hasFailed ? `${what}, and the program failed to load it before` : undefined;
}

export function formatChange(
  { home, format }: Version,
  programRun: ProgramRun,
): string | undefined {
  if (format === (programRun.versionOf(home.path)?.format ?? format)) return undefined;
  return `${programRun.main.loaded.name(home.path)} changed its module format`;
}

/** Resolves the program's imports afresh, and describes one that now means another file. */
export function redirection(
  { code, main: { loaded } }: ProgramRun,
  sources: LiveSources,
  dependencies: Dependencies,
): string | undefined {
  sources.forgetResolutions();
  const { specifier, importer, file } = code.map((each) => each.redirected()).find(Boolean) ?? {};
  if (importer === undefined || dependencies.isExcluded(file ?? importer)) return undefined;
  const target = file === undefined ? "no file" : loaded.name(file);
  return `${JSON.stringify(specifier)} in ${loaded.name(importer)} now leads to ${target}`;
}
