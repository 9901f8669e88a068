// Works out what a save's old code may have left in use, and what the agent must see to be sure of
// it. It needs the ledgers as they are after the patch.
import type { Span } from "../../codegen/layout.js";
import { changeBetween } from "../../syntax/change.js";
import type { LiveFile } from "../code/live-file.js";
import { codeOffset, excerptOf, type FunctionUnit } from "../code/tree.js";
import type { Version } from "../code/version.js";
import type { History, Notice, Suspicion } from "../protocol.js";
import type { Comparison } from "./compare.js";
import type { Reader, Run } from "./draft.js";
import { idOf, type Located } from "./function-syntax.js";
import { callersOn, Keepers } from "./keepers.js";
import { nameOf, placeOf } from "./refusal.js";
import { type Registrations, registrationsIn } from "./registered.js";
import { ledgerOf } from "./revision.js";

/** Makes a notice about one function from the end of its sentence. */
type Say = (what: string) => Notice;

const RAN_AT_START = "also ran during start-up, and what it did then stays done";

export class Leftovers {
  /** What is known to be kept. */
  readonly notices: Notice[] = [];
  readonly suspicions: Suspicion[] = [];
  readonly #run: Run;
  readonly #historyOf: (located: Located) => History;
  readonly #keepers: Keepers = new Keepers();

  constructor(run: Run, historyOf: (located: Located) => History) {
    this.#run = run;
    this.#historyOf = historyOf;
  }

  addPatched(located: Located, comparison: Comparison): void {
    const { unit } = located;
    const { duringStartUp, later, isInLoop } = this.#historyOf(located);
    const say = this.#about(unit, comparison.version);
    if (!later) return;
    if (duringStartUp) return void this.notices.push(say(RAN_AT_START));
    if (isInLoop)
      this.suspicions.push({ when: "loop ends", unit: idOf(located), notice: say(RAN_AT_START) });
    if (!comparison.edited.has(unit)) return this.#suspectCallers(located, say);

    const what = "has stored what its old code made, and does not make it again";
    this.#suspectStore(located, editIn(unit, comparison), () => say(what));
    this.#suspectCallers(located, say);
    const callees = this.#calleesOf(located);
    const old = registrationsIn(comparison.patched.get(unit)!, comparison.old.code(), callees);
    const fresh = old.length > 0 ? registrationsIn(unit, comparison.version.code(), callees) : [];
    this.#suspectRegistered(
      located,
      located,
      old.filter(({ text }) => !fresh.some((each) => each.text === text)),
      () => say("has not run again, and what its old code registered is still in use"),
    );
  }

  addRetired(located: Located, old: Version): void {
    const what = "was removed or replaced, and the program still calls the old one";
    const notice = this.#about(located.unit, old)(what);
    this.suspicions.push({ when: "called", unit: idOf(located), notice });
  }

  addReader({ file, unit, offset, name }: Reader): void {
    // A file that was only looked into keeps the units that it had.
    const located = { file, unit: unit.identity.current as FunctionUnit };
    if (!this.#historyOf(located).later) return;
    const say = this.#about(located.unit, file.version);
    this.#suspectStore(located, { start: offset, end: offset }, () =>
      say(`has stored what it made of the old \`${name}\``),
    );
    this.#suspectCallers(located, (what) => say(`reads \`${name}\`, and ${what}`));
    this.#suspectRegistered(
      located,
      located,
      givenAt(located, offset, this.#calleesOf(located)),
      () =>
        say(`has not run again, and what it registered with the old \`${name}\` is still in use`),
    );
  }

  #about(unit: FunctionUnit, version: Version): Say {
    return (what) => {
      const name = nameOf(unit, version);
      const reason = `${name} at ${placeOf({ version, offset: unit.start }, this.#run.name)} ${what}`;
      return { file: version.home.path, functions: [name], reason };
    };
  }

  #calleesOf(located: Located): string[] {
    return this.#historyOf(located).registrars.map(({ through }) => through);
  }

  #suspectStore(located: Located, span: Span, notice: () => Notice): void {
    const store = this.#keepers.storeOf(located, span);
    if (store)
      this.suspicions.push({ when: "stored", unit: idOf(located), store, notice: notice() });
  }

  /** A caller may have stored the function's result, or have given it to something it registered. */
  #suspectCallers(located: Located, say: Say): void {
    const stacks = this.#historyOf(located).callers.map((stack) => callersOn(stack, this.#run));
    const notCalled = ({ file, unit }: Located, how: string): Notice =>
      say(`was not called again: ${nameOf(unit, file.version)} ${how} what it made before`);
    for (const keeper of this.#keepers.of(located, stacks)) {
      this.suspicions.push({
        when: "passed over",
        unit: idOf(located),
        keeper: idOf(keeper),
        store: keeper.store,
        suspends: [keeper.unit, ...keeper.unit.children].some(
          (each) => each.form === "function" && each.isAsync,
        ),
        notice: notCalled(keeper, "still uses"),
      });
    }
    const seen = new Set<string>();
    for (const stack of located.unit.returnsValue ? stacks : []) {
      for (const caller of stack) {
        if (seen.size < seen.add(`${caller.file.key} ${caller.offset}`).size) {
          this.#suspectRegistered(located, caller, givenAt(caller, caller.offset), () =>
            notCalled(caller, "has registered something with"),
          );
        }
        if (!caller.unit.returnsValue) break;
      }
    }
  }

  /** `owner` made the registrations, by itself or through the functions that it called. */
  #suspectRegistered(
    subject: Located,
    owner: Located,
    registrations: Registrations[],
    notice: () => Notice,
  ): void {
    const all = registrations.map((each) => ({ file: owner.file, ...each }));
    const callees = registrations.flatMap((each) => each.callees);
    for (const { through, unit: id } of callees.length > 0
      ? this.#historyOf(owner).registrars
      : []) {
      const file = callees.includes(through) ? this.#fileOf(id[0]) : undefined;
      const unit = file?.unit(id[1]);
      if (file && unit?.form === "function")
        all.push(...registrationsIn(unit, file.version.code()).map((each) => ({ file, ...each })));
    }
    const closures = all.flatMap(({ file, closures }) => closures.map((id) => `${file.key},${id}`));
    const named = all.flatMap((each) => each.named);
    if (closures.length + named.length === 0) return;
    this.suspicions.push({
      when: "registered",
      unit: idOf(subject),
      closures,
      named,
      notice: notice(),
    });
  }

  #fileOf(key: string): LiveFile | undefined {
    const file = [...this.#run.files.values()].find((each) => each.key === key);
    if (file) ledgerOf(file);
    return file;
  }
}

/** The registrations of a function that the value at an offset goes into. */
function givenAt({ file, unit }: Located, offset: number, callees?: string[]): Registrations[] {
  return registrationsIn(unit, file.version.code(), callees).filter(({ inputs }) =>
    inputs.some(({ start, end }) => start <= offset && offset < end),
  );
}

/** The range of a function's code that holds every difference in its own text. */
function editIn(unit: FunctionUnit, { old, version, patched }: Comparison): Span {
  const { start, text } = changeBetween(
    excerptOf(old.code(), patched.get(unit)!).own,
    excerptOf(version.code(), unit).own,
  );
  return { start: codeOffset(unit, start), end: codeOffset(unit, start + text.length) };
}
