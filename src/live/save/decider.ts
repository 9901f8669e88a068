// Decides from the program's call report whether a plan leaves it behaving as a fresh start would.
// docs/live.md states the rule.
import { changeBetween } from "../../syntax/text/change.js";
import { MODULE_NAME } from "../../syntax/parsing/names.js";
import type { LiveFile } from "../code/live-file.js";
import type { Debugging } from "../code/print-patch.js";
import { forEachChild, isNewFunction, type CodeFunction, type Section } from "../code/tree.js";
import type { Version } from "../code/version.js";
import type { History, KeptNotice, PatchProposal, Patch, CallReport, UnitId } from "../protocol.js";
import { commit } from "./commit.js";
import type { Comparison } from "./compare.js";
import type { PlanDraft } from "./plan-draft.js";
import { idOf, type Located } from "./function-syntax.js";
import { Leftovers } from "./leftovers.js";
import { importOffset, describeFunction, RestartNeeded, needRestart } from "./restart-needed.js";
import { type BodyRevision, patchStateOf, type ModuleRevision, type Revision } from "./revision.js";

export interface Decision {
  patch: Patch;
  /**
   * For each file, the functions that now have new code. Finding names decodes the file's map, so
   * call this after the patch has been sent.
   */
  patched(): { path: string; functions: string[]; newCode: { unit: UnitId; name: string }[] }[];
  kept: KeptNotice[];
}

type CodeRevision = BodyRevision | ModuleRevision;

let patchCount = 0;

export class PatchDecider {
  readonly draft: PlanDraft;
  readonly proposal: PatchProposal;
  readonly #revisions: Revision[];
  /** The revisions in which any code changes. */
  readonly #changing: CodeRevision[];
  /** Functions that are sent only so that a debugger gets their new positions. */
  readonly #moved: Set<CodeFunction>;
  #histories: Map<string, History> = new Map();

  constructor(draft: PlanDraft, edited: Map<LiveFile, Version>, moved: Set<CodeFunction>) {
    this.draft = draft;
    this.#moved = moved;
    const revisions = [...draft.revisions.values()];
    this.#changing = revisions.filter(
      (each): each is CodeRevision =>
        each.extent !== "none" &&
        (each.version.code() !== each.file.version.code() ||
          this.#patchedIn(each.comparison).length > 0),
    );
    this.#revisions = revisions.filter(
      (each) => edited.has(each.file) || this.#changing.includes(each as CodeRevision),
    );
    const units = this.#changing.flatMap(({ file, comparison }) =>
      [...this.#patchedIn(comparison), ...retiredIn(comparison)].map((unit) => ({ file, unit })),
    );
    this.proposal = {
      imports: draft.imports.map(({ key, source, isUrl }) => ({ key, source, isUrl })),
      modules: this.#changing.map(({ file }) => file.key),
      units: [...units, ...draft.conditions].map(idOf),
      classes: draft.classes.map(({ revision, unit, added }) => ({
        unit: [revision.file.key, unit.identity.id],
        added: added.map(({ name, isStatic }) => [name, isStatic]),
      })),
      variables: draft.variables.map(({ key, script }) => ({ key, script })),
    };
  }

  /**
   * Throws unless the plan can be applied. Changes nothing in the patch states.
   *
   * @throws {RestartNeeded}
   */
  check(callReport: CallReport): void {
    const { draft } = this;
    this.#histories = new Map(
      this.proposal.units.map((id, index) => [id.join(), callReport.units[index]!]),
    );
    this.#checkModules(callReport);
    for (const revision of this.#changing) this.#checkFunctions(revision);
    for (const condition of draft.conditions) {
      const { duringStartUp, later } = this.#historyOf(condition);
      if (duringStartUp || (later && condition.when === "ever"))
        throw new RestartNeeded(condition.remark);
    }
    const written = draft.variables[callReport.written.indexOf(true)];
    if (written) throw new RestartNeeded(written.remark);
    draft.classes.forEach(({ remark, isDecorated }, index) => {
      const { wasListed, overridden } = callReport.classes[index]!;
      const object = (why: string): never =>
        needRestart(`${remark.message}, ${why},`, remark.version, remark.offset);
      // A framework lists a decorated class's methods to find the decorated ones.
      if (wasListed && !isDecorated) object("whose members start-up has listed");
      if (overridden)
        object(
          `and start-up may have used the \`${overridden}\` that it inherited, or looked for one`,
        );
    });
  }

  /**
   * Either changes nothing, or applies the whole plan to the patch states.
   *
   * @throws {RestartNeeded}
   */
  decide(callReport: CallReport, debugging: Debugging): Decision {
    const { draft } = this;
    this.check(callReport);
    const epoch = Math.max(0, ...draft.run.proxyModules.values(), ...draft.proxyModules.values());
    const newCode = this.#revisions.map((revision) => this.#newCodeIn(revision));
    const files = this.#revisions.map((revision, index) => ({
      ...commit(revision, epoch, debugging),
      newCode: newCode[index]!.map(({ identity }) => identity.id),
    }));
    for (const { file, script } of draft.forwards) {
      files.push({
        key: file.key,
        functions: [],
        steps: [{ script }],
        newCode: [],
        ids: 0,
        sites: [],
        writers: [],
        registrars: [],
      });
    }
    const { notices: kept, keptChecks } = this.#leftovers();
    const patched: Decision["patched"] = () =>
      this.#revisions.map((revision, index) => ({
        path: revision.file.path,
        functions: this.#namesIn(revision),
        newCode: newCode[index]!.map((unit) => ({
          unit: idOf({ file: revision.file, unit }),
          name: describeFunction(unit, revision.version),
        })),
      }));
    return { patch: { number: ++patchCount, files, keptChecks }, patched, kept };
  }

  /**
   * The patched functions, and the added ones that are inside no other. Must be called before
   * `commit`.
   */
  #newCodeIn(revision: Revision): CodeFunction[] {
    if (revision.extent === "none") return [];
    const units = this.#patchedIn(revision.comparison);
    const collectAdded = ({ children }: Section): void => {
      for (const child of children) {
        if (child.form === "site") continue;
        if (child.form === "class" || child.place.runsOnce) collectAdded(child);
        else if (isNewFunction(child)) units.push(child);
      }
    };
    if (revision.extent === "module") collectAdded(revision.reading.module);
    return units;
  }

  #patchedIn({ patched }: Comparison): CodeFunction[] {
    return [...patched.keys()]
      .filter((unit) => !this.#moved.has(unit))
      .sort((a, b) => a.start - b.start);
  }

  #historyOf(located: Located): History {
    return this.#histories.get(idOf(located).join())!;
  }

  #checkModules({ modules, calledByImport, changedVariable }: CallReport): void {
    this.#changing.forEach(({ file, version, comparison }, index) => {
      const state = modules[index];
      const offset =
        this.#patchedIn(comparison)[0]?.start ??
        changeBetween(file.version.code(), version.code()).start;
      if (state === "ran twice")
        needRestart("a module that was loaded more than once changed", version, offset);
      const hasFailed =
        state === "waiting" || (state === "running" && !file.patchState!.module.suspends);
      if (hasFailed) needRestart("a module that did not finish loading changed", version, offset);
    });
    if (changedVariable !== undefined) {
      const { version, specifier } = this.draft.imports.at(-1)!;
      const what = `a new import changed the environment variable ${changedVariable} as it loaded,`;
      needRestart(what, version, importOffset(version, specifier));
    }
    if (!calledByImport) return;
    const file = [...this.draft.run.files.values()].find(({ key }) => key === calledByImport[0])!;
    patchStateOf(file);
    const unit = file.unit(calledByImport[1]) as CodeFunction;
    needRestart(
      `a new import called ${describeFunction(unit, file.version)} as it loaded, which has effects,`,
      file.version,
      unit.start,
    );
  }

  #checkFunctions({ file, version, comparison }: CodeRevision): void {
    for (const unit of this.#patchedIn(comparison)) {
      const { duringStartUp, later, isLooping } = this.#historyOf({ file, unit });
      const object = (why: string): never =>
        needRestart(`${describeFunction(unit, version)} ${why}, and changed`, version, unit.start);
      if (isLooping) object("is still in the loop of its first call");
      if (duringStartUp && !later) object("has run only during start-up");
      const leavesValue = [unit, comparison.patched.get(unit)!].some(
        (each) => each.returnsValue || each.isGenerator || each.fields,
      );
      if (duringStartUp && leavesValue) object("made a value during start-up");
    }
    for (const unit of retiredIn(comparison)) {
      const { duringStartUp, isLooping } = this.#historyOf({ file, unit });
      const why = isLooping ? "is still in a loop" : duringStartUp && "ran during start-up";
      if (why)
        needRestart(
          `${describeFunction(unit, file.version)} ${why}, and was removed or replaced`,
          file.version,
          unit.start,
        );
    }
  }

  #leftovers(): Leftovers {
    const leftovers = new Leftovers(this.draft.run, (located) => this.#historyOf(located));
    for (const { file, comparison } of this.#changing) {
      for (const unit of this.#patchedIn(comparison))
        leftovers.addPatched({ file, unit }, comparison);
      for (const unit of retiredIn(comparison))
        leftovers.addRetired({ file, unit }, comparison.old);
    }
    for (const reader of this.draft.readers) leftovers.addReader(reader);
    return leftovers;
  }

  #namesIn(revision: Revision): string[] {
    if (revision.extent === "none") return [];
    const { comparison, version } = revision;
    const names = this.#patchedIn(comparison).map((unit) => describeFunction(unit, version));
    if (revision.extent === "body") return names;
    for (const [unit, { added, removed }] of comparison.members) {
      forEachChild(unit, (child) => {
        const isAdded =
          child.form === "function" &&
          child.holder === unit &&
          added.some(({ end }) => end === child.end);
        if (isAdded) names.push(describeFunction(child, version));
      });
      const lost = removed.filter(({ name }) => !added.some((each) => each.name === name));
      names.push(...new Set(lost.map(({ name }) => `${unit.name}.${name}`)));
    }
    names.push(...revision.declared.flatMap(({ statement }) => statement.declares));
    return names.length === 0 && this.#changing.includes(revision) ? [MODULE_NAME] : names;
  }
}

function retiredIn({ retired }: Comparison): CodeFunction[] {
  return retired.filter((unit) => unit.form === "function");
}
