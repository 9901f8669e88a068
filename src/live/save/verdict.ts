// The rule of docs/live.md: given what the program has done so far, whether a plan leaves it
// behaving as a fresh start would.
import { changeBetween } from "../../syntax/change.js";
import { MODULE_NAME } from "../../syntax/names.js";
import type { LiveFile } from "../code/live-file.js";
import type { Debugging } from "../code/print-patch.js";
import { forEachChild, type FunctionUnit, type Section } from "../code/tree.js";
import type { Version } from "../code/version.js";
import type { History, Notice, Offer, Patch, Testimony, UnitId } from "../protocol.js";
import { commit } from "./commit.js";
import type { Comparison } from "./compare.js";
import type { Draft } from "./draft.js";
import { idOf, type Located } from "./function-syntax.js";
import { Leftovers } from "./leftovers.js";
import { importOffset, nameOf, Refusal, refuse } from "./refusal.js";
import { type BodyRevision, ledgerOf, type ModuleRevision, type Revision } from "./revision.js";

export interface Ruling {
  patch: Patch;
  /** For each file, the functions that now have new code. Names take its map, so ask afterwards. */
  patched(): { path: string; functions: string[]; newCode: { unit: UnitId; name: string }[] }[];
  kept: Notice[];
}

type CodeRevision = BodyRevision | ModuleRevision;

let patchCount = 0;

export class Verdict {
  readonly draft: Draft;
  readonly offer: Offer;
  readonly #revisions: Revision[];
  /** Those in which any code changes. */
  readonly #changing: CodeRevision[];
  /** Functions that are sent only so that a debugger gets their new positions. */
  readonly #moved: Set<FunctionUnit>;
  #histories: Map<string, History> = new Map();

  constructor(draft: Draft, edited: Map<LiveFile, Version>, moved: Set<FunctionUnit>) {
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
    this.offer = {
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
   * Whether the plan can be applied. It changes nothing in the ledgers.
   *
   * @throws {Refusal}
   */
  check(testimony: Testimony): void {
    const { draft } = this;
    this.#histories = new Map(
      this.offer.units.map((id, index) => [id.join(), testimony.units[index]!]),
    );
    this.#checkModules(testimony);
    for (const revision of this.#changing) this.#checkFunctions(revision);
    for (const condition of draft.conditions) {
      const { duringStartUp, later } = this.#historyOf(condition);
      if (duringStartUp || (later && condition.when === "ever"))
        throw new Refusal(condition.remark);
    }
    const written = draft.variables[testimony.written.indexOf(true)];
    if (written) throw new Refusal(written.remark);
    draft.classes.forEach(({ remark, isDecorated }, index) => {
      const { wasListed, overridden } = testimony.classes[index]!;
      const object = (why: string): never =>
        refuse(`${remark.message}, ${why},`, remark.version, remark.offset);
      // A framework lists a decorated class's methods to find the decorated ones.
      if (wasListed && !isDecorated) object("whose members start-up has listed");
      if (overridden)
        object(
          `and start-up may have used the \`${overridden}\` that it inherited, or looked for one`,
        );
    });
  }

  /**
   * Either changes nothing, or takes the whole plan into the ledgers.
   *
   * @throws {Refusal}
   */
  reach(testimony: Testimony, debugging: Debugging): Ruling {
    const { draft } = this;
    this.check(testimony);
    const epoch = Math.max(0, ...draft.run.facades.values(), ...draft.facades.values());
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
    const { notices: kept, suspicions } = this.#leftovers();
    const patched: Ruling["patched"] = () =>
      this.#revisions.map((revision, index) => ({
        path: revision.file.path,
        functions: this.#namesIn(revision),
        newCode: newCode[index]!.map((unit) => ({
          unit: idOf({ file: revision.file, unit }),
          name: nameOf(unit, revision.version),
        })),
      }));
    return { patch: { number: ++patchCount, files, suspicions }, patched, kept };
  }

  /** The patched functions, and the added ones that are inside no other. Ask before the commit. */
  #newCodeIn(revision: Revision): FunctionUnit[] {
    if (revision.extent === "none") return [];
    const units = this.#patchedIn(revision.comparison);
    const collectAdded = ({ children }: Section): void => {
      for (const child of children) {
        if (child.form === "site") continue;
        if (child.form === "class" || child.place.runsOnce) collectAdded(child);
        else if (!child.identity.shells) units.push(child);
      }
    };
    if (revision.extent === "module") collectAdded(revision.reading.module);
    return units;
  }

  #patchedIn({ patched }: Comparison): FunctionUnit[] {
    return [...patched.keys()]
      .filter((unit) => !this.#moved.has(unit))
      .sort((a, b) => a.start - b.start);
  }

  #historyOf(located: Located): History {
    return this.#histories.get(idOf(located).join())!;
  }

  #checkModules({ modules, disturbed, changedVariable }: Testimony): void {
    this.#changing.forEach(({ file, version, comparison }, index) => {
      const state = modules[index];
      const offset =
        this.#patchedIn(comparison)[0]?.start ??
        changeBetween(file.version.code(), version.code()).start;
      if (state === "ran twice")
        refuse("a module that was loaded more than once changed", version, offset);
      const hasFailed =
        state === "waiting" || (state === "running" && !file.ledger!.module.suspends);
      if (hasFailed) refuse("a module that did not finish loading changed", version, offset);
    });
    if (changedVariable !== undefined) {
      const { version, specifier } = this.draft.imports.at(-1)!;
      const what = `a new import changed the environment variable ${changedVariable} as it loaded,`;
      refuse(what, version, importOffset(version, specifier));
    }
    if (!disturbed) return;
    const file = [...this.draft.run.files.values()].find(({ key }) => key === disturbed[0])!;
    ledgerOf(file);
    const unit = file.unit(disturbed[1]) as FunctionUnit;
    refuse(
      `a new import called ${nameOf(unit, file.version)} as it loaded, which has effects,`,
      file.version,
      unit.start,
    );
  }

  #checkFunctions({ file, version, comparison }: CodeRevision): void {
    for (const unit of this.#patchedIn(comparison)) {
      const { duringStartUp, later, isLooping } = this.#historyOf({ file, unit });
      const object = (why: string): never =>
        refuse(`${nameOf(unit, version)} ${why}, and changed`, version, unit.start);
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
        refuse(
          `${nameOf(unit, file.version)} ${why}, and was removed or replaced`,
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
    const names = this.#patchedIn(comparison).map((unit) => nameOf(unit, version));
    if (revision.extent === "body") return names;
    for (const [unit, { added, removed }] of comparison.members) {
      forEachChild(unit, (child) => {
        const isAdded =
          child.form === "function" &&
          child.holder === unit &&
          added.some(({ end }) => end === child.end);
        if (isAdded) names.push(nameOf(child, version));
      });
      const lost = removed.filter(({ name }) => !added.some((each) => each.name === name));
      names.push(...new Set(lost.map(({ name }) => `${unit.name}.${name}`)));
    }
    names.push(...revision.declared.flatMap(({ statement }) => statement.declares));
    return names.length === 0 && this.#changing.includes(revision) ? [MODULE_NAME] : names;
  }
}

function retiredIn({ retired }: Comparison): FunctionUnit[] {
  return retired.filter((unit) => unit.form === "function");
}
