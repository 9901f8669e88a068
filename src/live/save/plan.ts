// Decides what it can about a save from the code alone. The result is a plan to propose to the
// program, a reason to restart, or errors to show.
import { changeBetween } from "../../syntax/text/change.js";
import type { LiveFile } from "../code/live-file.js";
import { forEachChild, isNewFunction, type CodeFunction } from "../code/tree.js";
import type { Version } from "../code/version.js";
import { checkDeclarations } from "./declarations.js";
import { PlanDraft, type RunCode } from "./plan-draft.js";
import { checkExports, createProxyModules } from "./exports.js";
import { checkHeldData, checkLocalEnums } from "./held-data.js";
import { bindImports, checkLoads, isBehind } from "./imports.js";
import { describeFunction, needRestart } from "./restart-needed.js";
import {
  type BodyRevision,
  patchStateOf,
  type ModuleRevision,
  reviseBody,
  reviseModule,
} from "./revision.js";
import { PatchDecider } from "./decider.js";

export { patchStateOf };
export { placeOf, RestartNeeded } from "./restart-needed.js";
export { SaveHasErrors } from "./plan-draft.js";
export { importProblem } from "./imports.js";

/** @throws {RestartNeeded | SaveHasErrors} */
export function planFor(
  edited: Map<LiveFile, Version>,
  run: RunCode,
  isDebugged: boolean,
): PatchDecider {
  const draft = new PlanDraft(run, edited);
  for (const [file, version] of edited) {
    checkMarks(file.version, version);
    const isStale = (): boolean =>
      [...patchStateOf(file).bound.keys()].some((local) => isBehind(draft, file, local));
    const revision = isDebugged || isStale() ? undefined : reviseBody(file, version);
    draft.revisions.set(file, revision ?? reviseModule(file, version));
  }
  // These rules are for declarations, imports and exports. An edit inside a function skips them.
  if (wholeOf(draft).length > 0) {
    // A rule may look into any file, and must find the same units there as the patch is made from.
    const revisions = [...edited.keys()].map((file) => draft.open(file));
    for (const revision of revisions) checkLoads(draft, revision);
    for (const revision of revisions) checkDeclarations(draft, revision);
    for (const revision of revisions) checkExports(draft, revision);
    for (const revision of revisions) checkHeldData(draft, revision);
    createProxyModules(draft);
    for (const revision of wholeOf(draft)) {
      if (edited.has(revision.file) || revision.comparison.patched.size > 0)
        bindImports(draft, revision);
    }
  }
  // These are for functions, and run for every save that changes code.
  for (const revision of draft.revisions.values()) {
    if (revision.extent === "none") continue;
    const { comparison, file, version } = revision;
    checkEval(revision);
    checkLocalEnums(draft, revision);
    for (const [unit, old] of comparison.patched) {
      const field = unit.fields?.find((name) => !old.fields!.includes(name));
      if (field === undefined) continue;
      const message = `field \`${field}\` was added by ${describeFunction(unit, version)}, which has made objects without it,`;
      draft.conditions.push({
        file,
        unit,
        when: "ever",
        remark: comparison.remark(message, unit.start),
      });
    }
  }
  return new PatchDecider(
    draft,
    edited,
    new Set(isDebugged ? wholeOf(draft).flatMap(resendMoved) : []),
  );
}

/** Existing objects keep the old mark that says which parameters of a method take a location. */
function checkMarks(old: Version, version: Version): void {
  const lost = old.methods.find((was) => !version.methods.some((now) => now.join() === was.join()));
  if (!lost) return;
  const { start } = changeBetween(old.code(), version.code());
  needRestart(
    `the parameters of method \`${lost[0]}\` that take a location changed`,
    version,
    start,
  );
}

/** A patch is evaluated elsewhere, so `eval` in it would not find the variables that it names. */
function checkEval({ comparison, version }: BodyRevision | ModuleRevision): void {
  for (const unit of comparison.reading.functions.keys()) {
    if (unit.usesEval && (comparison.patched.has(unit) || isNewFunction(unit)))
      needRestart(
        `${describeFunction(unit, version)} calls \`eval\`, and changed`,
        version,
        unit.start,
      );
  }
}

function wholeOf({ revisions }: PlanDraft): ModuleRevision[] {
  return [...revisions.values()].filter((revision) => revision.extent === "module");
}

/** A script's map cannot change, so for a debugger a function that has moved needs a new script. */
function resendMoved({ file, version, comparison, reading }: ModuleRevision): CodeFunction[] {
  const resent: CodeFunction[] = [];
  if (file.version === version) return resent;
  const { start } = changeBetween(file.version.source, version.source);
  const line = version.source.slice(0, start).split("\n").length;
  forEachChild(reading.module, (child) => {
    if (child.form !== "function" || comparison.patched.has(child) || child.place.runsOnce) return;
    if (version.near(child.end - 1).line >= line && comparison.resend(child)) resent.push(child);
  });
  return resent;
}
