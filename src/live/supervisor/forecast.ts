// Tells whether saving a text would restart the program, by the steps that a save takes. The program
// is only asked what it has done so far: it is sent none of the new code, and loads nothing.
import type { Forecast } from "../../control/protocol.js";
import type { Files } from "../../project/files.js";
import { changeBetween } from "../../syntax/text/change.js";
import { type PatchAttempt, foresee } from "./patching.js";
import type { PendingSaves } from "./pending-saves.js";
import { formatChange, reasonFor, type RunState } from "./restart-reasons.js";
import type { LiveSources } from "./sources.js";

export interface ForecastState extends RunState {
  pending: PendingSaves;
  /** The reason for a restart that waits only for an error to be mended. */
  due: string | undefined;
  sources: LiveSources;
  watched: Files;
  /** The parts of an attempt to patch that do not depend on the save. */
  tools(): Omit<PatchAttempt, "threads" | "saved" | "onPause">;
}

const NO_RESTART: Forecast = { isSettled: false };

export async function forecast(
  file: string,
  text: string,
  state: ForecastState,
): Promise<Forecast> {
  const { programRun, dependencies, pending, sources, isRunning } = state;
  if (dependencies.isExcluded(file)) return { isSettled: true };
  if (!isRunning) return NO_RESTART;
  const isCode = programRun.has(file);
  const certain = reasonFor({ file, kind: "change" }, state);
  if (!isCode && !certain) return { isSettled: true };

  const onDisk = state.watched.read(file)?.text ?? "";
  // Text that is saved is compiled too, so that the first edit costs only what it touches.
  const versions = isCode ? sources.compileUnsaved(file, text, programRun.paths) : [];
  if (withoutMark(text) === withoutMark(onDisk)) return { isSettled: true };
  // The save would wait.
  if (!versions || [...pending.broken].some((path) => path !== file)) return NO_RESTART;

  const firstEdit = positionAt(text, changeBetween(withoutMark(onDisk), withoutMark(text)).start);
  const reason =
    state.due ?? certain ?? versions.map((each) => formatChange(each, programRun)).find(Boolean);
  if (reason) return { isSettled: false, restart: { reason, ...firstEdit } };

  const saved = new Map(pending.versions);
  for (const version of versions) saved.set(version.home.path, version);
  const failure = await foresee({ ...state.tools(), threads: programRun.threads, saved });
  if (!failure || !("restart" in failure)) return NO_RESTART;
  // The reason may name a place in another file, or in code that the edit removes.
  const { version, offset = 0 } = failure.remark ?? {};
  const { line, column } = version && version === versions[0] ? version.near(offset) : firstEdit;
  return { isSettled: false, restart: { reason: failure.restart, line, column } };
}

const withoutMark = (text: string): string => text.replace(/^\uFEFF/, "");

function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = withoutMark(text)
    .slice(0, offset)
    .split(/\r\n|[\n\r\u2028\u2029]/);
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}
