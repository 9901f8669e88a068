// The changes on disk that restart a program whatever is in them, and the words for each.
import type { Change } from "../../daemon/watcher.js";
import { isInPackage } from "../../project/host.js";
import type { Dependencies } from "./dependencies.js";
import type { LoadedCode } from "./loaded-code.js";
import type { LiveSources } from "./sources.js";

export interface RunState {
  loaded: LoadedCode;
  /** The files that its workers and forked processes have loaded. */
  elsewhere: Set<string>;
  dependencies: Dependencies;
  isRunning: boolean;
  alwaysRestart: boolean | undefined;
}

const VERBS = { add: "was added", change: "changed", remove: "was removed" };

export function reasonFor({ file, kind }: Change, run: RunState): string | undefined {
  const { loaded, dependencies } = run;
  const what = `${loaded.name(file)} ${VERBS[kind]}`;
  const isCode = loaded.files.has(file);
  // An install changes thousands of files, and then package.json.
  if (!isCode && isInPackage(loaded.name(file))) return undefined;
  if (run.elsewhere.has(file)) return `${what}, and a worker or child process has loaded it`;
  if (loaded.uncompiled.has(file)) return what;
  if (isCode && (kind === "remove" || run.alwaysRestart)) return what;
  if (!isCode && dependencies.isWritten(file)) return undefined;
  if (!run.isRunning || dependencies.included.matches(file)) return what;
  if (!isCode && dependencies.wasRead(file)) return what;
  return loaded.failed.has(file) ? `${what}, and the program failed to load it before` : undefined;
}

/** Resolves the program's imports afresh, and describes one that now means another file. */
export function redirection(
  loaded: LoadedCode,
  sources: LiveSources,
  dependencies: Dependencies,
): string | undefined {
  sources.forgetResolutions();
  const { specifier, importer, file } = loaded.redirected() ?? {};
  if (importer === undefined || dependencies.isExcluded(file ?? importer)) return undefined;
  const target = file === undefined ? "no file" : loaded.name(file);
  return `${JSON.stringify(specifier)} in ${loaded.name(importer)} now leads to ${target}`;
}
