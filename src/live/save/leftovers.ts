// Works out what a save's old code may have left in use, and the kept checks by which the agent can
// confirm that. The patch states must already include the patch.
import type { Span } from "../../codegen/linking/layout.js";
import { changeBetween } from "../../syntax/text/change.js";
import type { LiveFile } from "../code/live-file.js";
import { codeOffset, ownTextOf, type CodeFunction } from "../code/tree.js";
import type { Version } from "../code/version.js";
import type { History, KeptNotice, KeptCheck, UnitId } from "../protocol.js";
import type { Comparison } from "./compare.js";
import type { Reader, RunCode } from "./plan-draft.js";
import { idOf, type Located } from "./function-syntax.js";
import { callersOn, CachingCallers } from "./caching-callers.js";
import { describeFunction, placeOf } from "./restart-needed.js";
import { affectedBy, type Registrations, registrationsIn } from "./registered.js";
import { patchStateOf } from "./revision.js";

/** Makes a notice about one function from the end of its sentence. */
type Say = (what: string) => KeptNotice;

type Registered = Registrations & { file: LiveFile };

const RAN_AT_START = "also ran during start-up, and what it did then stays done";

export class Leftovers {
  /** What is known to be kept. */
  readonly notices: KeptNotice[] = [];
  readonly keptChecks: KeptCheck[] = [];
  readonly #run: RunCode;
  readonly #historyOf: (located: Located) => History;
  readonly #cachingCallers: CachingCallers = new CachingCallers();

  constructor(run: RunCode, historyOf: (located: Located) => History) {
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
      this.keptChecks.push({ when: "loop ends", unit: idOf(located), notice: say(RAN_AT_START) });
    if (!comparison.edited.has(unit)) return this.#addCallerChecks(located, say);

    const what = "has stored what its old code made, and does not make it again";
    this.#addStoreCheck(located, editIn(unit, comparison), () => say(what));
    this.#addCallerChecks(located, say);
    this.#addEditedRegistrationChecks(located, comparison, say);
  }

  addRetired(located: Located, old: Version): void {
    const what = "was removed or replaced, and the program still calls the old one";
    const notice = this.#about(located.unit, old)(what);
    this.keptChecks.push({ when: "called", unit: idOf(located), notice });
  }

  addReader({ file, unit, offset, name }: Reader): void {
    // A file that was parsed but not patched keeps its old units, so use the current one.
    const located = { file, unit: unit.identity.current as CodeFunction };
    if (!this.#historyOf(located).later) return;
    const say = this.#about(located.unit, file.version);
    this.#addStoreCheck(located, { start: offset, end: offset }, () =>
      say(`has stored what it made of the old \`${name}\``),
    );
    this.#addCallerChecks(located, (what) => say(`reads \`${name}\`, and ${what}`));
    const given = this.#registeredBy(located, givenAt(located, offset, this.#calleesOf(located)));
    this.#addRegisteredCheck(located, given, () =>
      say(`registered something with the old \`${name}\`, and that is still in use`),
    );
  }

  #addEditedRegistrationChecks(located: Located, comparison: Comparison, say: Say): void {
    const { unit } = located;
    const callees = this.#calleesOf(located);
    const old = registrationsIn(comparison.patched.get(unit)!, comparison.old.code(), callees);
    const fresh = old.length > 0 ? registrationsIn(unit, comparison.version.code(), callees) : [];
    const successorOf = ({ target }: Registrations): Registrations | undefined =>
      fresh.find((each) => each.target === target);
    const found = this.#registeredBy(
      located,
      old.flatMap((each) => affectedBy(each, successorOf(each)) ?? []),
    );
    const hasNewCondition = old.some(
      (each) => each.conditions.join() !== (successorOf(each) ?? each).conditions.join(),
    );
    // The function may have registered nothing, so its caller's other registrations must show
    // whether the target is in use.
    if (hasNewCondition)
      found.push(...this.#historyOf(located).siblings.flatMap((id) => this.#registrationsOf(id)));
    const what = hasNewCondition
      ? "chose what to register before the edit, and that choice is still in force"
      : "registered something before the edit, and that is still in use";
    this.#addRegisteredCheck(located, found, () => say(what));
  }

  #about(unit: CodeFunction, version: Version): Say {
    return (what) => {
      const name = describeFunction(unit, version);
      const reason = `${name} at ${placeOf({ version, offset: unit.start }, this.#run.name)} ${what}`;
      return {
        file: version.home.path,
        functions: [name],
        reason,
        unit: [version.home.key, unit.identity.id],
      };
    };
  }

  #calleesOf(located: Located): string[] {
    return this.#historyOf(located).registrars.map(({ through }) => through);
  }

  #addStoreCheck(located: Located, span: Span, notice: () => KeptNotice): void {
    const store = this.#cachingCallers.storeOf(located, span);
    if (store)
      this.keptChecks.push({ when: "stored", unit: idOf(located), store, notice: notice() });
  }

  /**
   * A caller may have stored the function's result, or have given it to something it registered.
   */
  #addCallerChecks(located: Located, say: Say): void {
    const stacks = this.#historyOf(located).callers.map((stack) => callersOn(stack, this.#run));
    const notCalled = ({ file, unit }: Located, how: string): KeptNotice =>
      say(
        `was not called again: ${describeFunction(unit, file.version)} ${how} what it made before`,
      );
    for (const cachingCaller of this.#cachingCallers.of(located, stacks)) {
      this.keptChecks.push({
        when: "passed over",
        unit: idOf(located),
        cachingCaller: idOf(cachingCaller),
        store: cachingCaller.store,
        suspends: [cachingCaller.unit, ...cachingCaller.unit.children].some(
          (each) => each.form === "function" && each.isAsync,
        ),
        notice: notCalled(cachingCaller, "still uses"),
      });
    }
    const seen = new Set<string>();
    for (const stack of located.unit.returnsValue ? stacks : []) {
      for (const caller of stack) {
        if (seen.size < seen.add(`${caller.file.key} ${caller.offset}`).size) {
          const given = this.#registeredBy(caller, givenAt(caller, caller.offset));
          this.#addRegisteredCheck(located, given, () =>
            notCalled(caller, "has registered something with"),
          );
        }
        if (!caller.unit.returnsValue) break;
      }
    }
  }

  /** A function's own registrations, and those of the functions that it called to make them. */
  #registeredBy(owner: Located, registrations: Registrations[]): Registered[] {
    const callees = registrations.flatMap((each) => each.callees.map(({ name }) => name));
    const registrars = callees.length > 0 ? this.#historyOf(owner).registrars : [];
    return [
      ...registrations.map((each) => ({ file: owner.file, ...each })),
      ...registrars
        .filter(({ through }) => callees.includes(through))
        .flatMap(({ unit }) => this.#registrationsOf(unit)),
    ];
  }

  #registrationsOf([key, id]: UnitId): Registered[] {
    const file = [...this.#run.files.values()].find((each) => each.key === key)!;
    patchStateOf(file);
    const unit = file.unit(id);
    const all = unit?.form === "function" ? registrationsIn(unit, file.version.code()) : [];
    return all.map((each) => ({ file, ...each }));
  }

  #addRegisteredCheck(subject: Located, all: Registered[], notice: () => KeptNotice): void {
    const closures = all.flatMap(({ file, closures }) => closures.map((id) => `${file.key},${id}`));
    const named = all.flatMap((each) => each.named);
    if (closures.length + named.length === 0) return;
    this.keptChecks.push({
      when: "registered",
      unit: idOf(subject),
      closures,
      named,
      methods: all.every(({ areMethods }) => areMethods)
        ? all.flatMap(({ file, closures }) => closures.map((id): UnitId => [file.key, id]))
        : undefined,
      notice: notice(),
    });
  }
}

/** The registrations of a function that the value at an offset goes into. */
function givenAt({ file, unit }: Located, offset: number, callees?: string[]): Registrations[] {
  return registrationsIn(unit, file.version.code(), callees).filter(({ inputs }) =>
    inputs.some(({ start, end }) => start <= offset && offset < end),
  );
}

/** The range of a function's code that holds every difference in its own text. */
function editIn(unit: CodeFunction, { old, version, patched }: Comparison): Span {
  const { start, text } = changeBetween(
    ownTextOf(old.code(), patched.get(unit)!).own,
    ownTextOf(version.code(), unit).own,
  );
  return { start: codeOffset(unit, start), end: codeOffset(unit, start + text.length) };
}
