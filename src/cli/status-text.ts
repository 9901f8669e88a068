import type { SourcePlace, WatchStatus } from "../control/protocol.js";
import { realPath, relative } from "../project/paths.js";
import { duration } from "../report/reporter.js";
import { printable } from "../report/terminal.js";

/** As in other events, paths are relative to the tsconfig's folder. */
export function statusEvent({ root, ...status }: WatchStatus): object {
  const { entry, patch, crash, notRun, kept } = status;
  const rebased = <T extends { file: string }>(item: T): T => ({
    ...item,
    file: relative(root, item.file),
  });
  return {
    event: "status",
    ...status,
    sources: undefined,
    entry: relative(root, entry),
    patch: patch && rebased(patch),
    crash: crash && { message: crash.message, ...(crash.at && rebased(crash.at)) },
    notRun: notRun.map(rebased),
    kept: kept.map(rebased),
  };
}

export function statusText(status: WatchStatus): string {
  const { entry, state, reason, patch, exit, crash, notRun, kept, held } = status;
  const cwd = realPath(process.cwd());
  const place = ({ file, line }: SourcePlace): string => `${relative(cwd, file)}:${line}`;
  const how = exit && (exit.signal ? ` on ${exit.signal}` : ` with status ${exit.code}`);
  const lines = [`${relative(cwd, entry)}: ${state}${how ?? ""}${reason ? `: ${reason}` : ""}`];
  if (crash) lines.push(`  ${crash.at ? `${place(crash.at)}: ` : ""}${crash.message}`);
  if (patch) {
    const what = patch.functions.join(", ") || "positions only";
    lines.push(`  patched ${relative(cwd, patch.file)} in ${duration(patch.ms)}: ${what}`);
  }
  for (const each of notRun) lines.push(`  not run yet: ${each.name} at ${place(each)}`);
  for (const each of kept) lines.push(`  kept: ${each.reason}`);
  for (const each of held) lines.push(`  not loaded early: ${each.name}: ${each.reason}`);
  return lines.map(printable).join("\n");
}
