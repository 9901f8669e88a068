import { PACKAGE } from "../syntax/analysis/declare.js";
import type { Method } from "../codegen/body.js";
import type { Settings } from "../codegen/settings.js";
import { type Change, growth } from "../syntax/text/change.js";
import type { SyntaxProblem } from "../syntax/parsing/parse.js";
import { isParsedTwice, pathTo, reparse, type Replacement } from "../syntax/reparsing/reparse.js";
import { functionsAfter, splice, type PathStep } from "../syntax/units/splice.js";
import { declarationsKey } from "../syntax/analysis/top-level.js";
import { commentsIn } from "../syntax/text/trivia.js";
import { emptyModule, GAP, isFunction, type Unit } from "../syntax/units/unit.js";
import { BodyUpdate, forEachIn, inheritBodies } from "./bodies.js";
import { clashesIn } from "./clashes.js";
import { editStatements } from "./edit-statements.js";
import { type Ask, ModuleScope } from "./module-scope.js";
import type { FileNames } from "./surround.js";

export interface Work {
  compiled: string[];
  moved: number;
  /** Whether the file's exports may differ. */
  touchedSurface: boolean;
  /** The units that are new in the tree. */
  added: Unit[];
}

/** One file's last text that compiled: its units, their bodies, and what its names mean. */
export class CompiledText {
  readonly root: Unit = emptyModule();
  names: FileNames;
  /** The methods that take a location anywhere in the file. */
  methods: Method[] = [];
  readonly #settings: Settings;
  readonly #ask: Ask;
  /** Collected when first needed, which is only where some function takes a location. */
  #assigned: Set<string> | undefined = undefined;

  constructor(settings: Settings, ask: Ask) {
    this.#settings = settings;
    this.#ask = ask;
    this.names = this.#collectNames();
  }

  /** Applies a change whole, or leaves everything as it was and says why. */
  apply(change: Change): Work | SyntaxProblem[] {
    const path = pathTo(this.root, change);
    return this.#editStatements(path, change) ?? this.#replaceUnits(path, change);
  }

  #editStatements(path: PathStep[], change: Change): Work | SyntaxProblem[] | undefined {
    const edited = editStatements(path, change, this.names);
    if (!edited) return undefined;
    if ("problem" in edited) return isParsedTwice(this.root) ? undefined : [edited.problem];
    const { unit, removed, update } = edited;
    const { parent, index } = path[path.length - 1]!;
    const touchesSurface =
      update.touchedMethods ||
      (this.methods.length > 0 && methodsIn(removed).length > 0) ||
      (this.#assigned && assignedIn([parent.children[index]!]) !== assignedIn([unit]));
    if (touchesSurface) return void update.undo();
    this.#splice(path, 1, [unit]);
    const moved = edited.moved + (growth(change) === 0 ? 0 : functionsAfter(path, 1));
    return { compiled: update.compiled, moved, touchedSurface: false, added: [unit] };
  }

  #replaceUnits(around: PathStep[], change: Change): Work | SyntaxProblem[] {
    const replacement = reparse(this.root, around, change, this.#settings.dialect);
    if ("problem" in replacement) return [replacement.problem];
    const { path, count, units, drafts } = replacement;
    const { names } = this;
    const assigned = this.#assigned;
    const removed = this.#splice(path, count, units);

    let touchedSurface = assigned !== undefined && assignedIn(removed) !== assignedIn(units);
    if (touchedSurface) this.#assigned = undefined;
    const isTopLevel = replacesStatements(replacement);
    if (isTopLevel) {
      this.names = this.#collectNames();
      touchedSurface ||= names.pragmas !== this.names.pragmas || differ(removed, units, declared);
    }

    let moved = inheritBodies(removed, units);
    const update = new BodyUpdate(this.names, drafts);
    if (isTopLevel && differ(removed, units, identity)) update.addModule();
    if (touchedSurface) this.#visitAll(update);
    else update.visitRun(path, units.length);
    const problems = update.problems();
    if (isTopLevel && touchedSurface) {
      problems.push(...this.#exportedIntrinsics(), ...clashesIn(this.root, this.names.module));
    }
    if (problems.length > 0) {
      update.undo();
      this.#splice(path, units.length, removed);
      this.names = names;
      this.#assigned = assigned;
      // Two checks may find one mistake.
      return problems
        .sort((a, b) => a.start - b.start)
        .filter(({ start }, index) => start !== problems[index - 1]?.start);
    }
    if (update.touchedMethods || (this.methods.length > 0 && methodsIn(removed).length > 0)) {
      const methods = methodsIn(this.root.children);
      touchedSurface ||= methods.join() !== this.methods.join();
      this.methods = methods;
    }
    if (growth(change) !== 0) moved += functionsAfter(path, units.length);
    return { compiled: update.compiled, moved, touchedSurface, added: units };
  }

  /** Compiles what other files' changes have made stale. */
  revalidate(): string[] {
    this.names = this.#collectNames();
    const update = new BodyUpdate(this.names, new Map());
    this.#visitAll(update);
    return update.compiled;
  }

  #visitAll(update: BodyUpdate): void {
    update.visitRun([{ parent: this.root, index: 0, start: 0 }], this.root.children.length);
  }

  #splice(path: PathStep[], count: number, units: Unit[]): Unit[] {
    for (const { parent } of path) parent.linked = parent.extent = undefined;
    return splice(path, count, units);
  }

  #collectNames(): FileNames {
    const { children } = this.root;
    const statements = children
      .filter(({ shape }) => shape !== GAP)
      .map(({ facts }) => facts!.topLevel!);
    const pragmas = commentsIn(children[0]!.chunks[0]!)
      .flatMap(({ text }) => (text.startsWith("/*") && text.match(/@jsx\w*\s+[^\s*]+/gi)) || [])
      .map((pragma) => `/** ${pragma} */\n`)
      .join("");
    return {
      module: new ModuleScope(statements, this.#settings, this.#ask),
      pragmas,
      isAssigned: this.#isAssigned,
    };
  }

  readonly #isAssigned = (path: string): boolean => {
    this.#assigned ??= new Set(assignedIn(this.root.children).split(",").slice(0, -1));
    return this.#assigned.has(path);
  };

  /** Passing an intrinsic on would need srcd at run time. */
  #exportedIntrinsics(): SyntaxProblem[] {
    const { children, starts } = this.root;
    const message = `The functions of "${PACKAGE}" can only be called, not exported: import them where they are used.`;
    const problems: SyntaxProblem[] = [];
    children.forEach(({ facts, length }, index) => {
      if (!facts?.topLevel!.links.some((link) => this.names.module.exportsIntrinsic(link))) return;
      problems.push({ start: starts[index]!, end: starts[index]! + length, message });
    });
    return problems;
  }
}

function replacesStatements({ path, count, units }: Replacement): boolean {
  return path.length === 1 && (count > 1 || units.length > 1 || path[0]!.index === 0);
}

function assignedIn(units: Unit[]): string {
  let names = "";
  forEachIn(units, ({ facts }) => {
    if (facts!.assigned.length > 0) names += `${facts!.assigned.join()},`;
  });
  return names;
}

function methodsIn(units: Unit[]): Method[] {
  const methods = new Map<string, Method>();
  forEachIn(units, ({ body }) => body!.methods.forEach((each) => methods.set(each.join(), each)));
  return [...methods.values()];
}

function differ(before: Unit[], after: Unit[], describe: (statement: Unit) => unknown): boolean {
  const isOther = (unit: Unit, index: number): boolean =>
    unit.shape !== GAP && describe(unit) !== describe(after[index]!);
  return before.length !== after.length || before.some(isOther);
}

function declared({ facts }: Unit): string {
  return declarationsKey(facts!.topLevel!);
}

/**
 * The part of a statement that counts as top-level code: all its text, or only a function's head.
 */
function identity({ shape, hash }: Unit): string | bigint {
  return isFunction(shape) ? shape.stub : hash;
}
