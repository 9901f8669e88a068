// Brings the bodies of a part of the tree up to date, compiling only where the text or the
// surroundings of a unit differ from those of the body that it has.
import type { Body, BodyProblem, Need } from "../codegen/body.js";
import { type CompiledUnit, compileUnit } from "../codegen/compile.js";
import { earlyErrors } from "../codegen/errors/early-errors.js";
import type { Draft } from "../syntax/units/draft.js";
import type { Region } from "../syntax/units/facts.js";
import { MODULE_NAME, qualify } from "../syntax/parsing/names.js";
import type { SyntaxProblem } from "../syntax/parsing/parse.js";
import { redraft } from "../syntax/reparsing/reparse.js";
import { firstIndex } from "../syntax/text/search.js";
import type { PathStep } from "../syntax/units/splice.js";
import { forEachUnit, GAP, isFunction, type Unit } from "../syntax/units/unit.js";
import type { Environment } from "./environment.js";
import { type FileNames, importsAmong, surroundingsOf } from "./surround.js";

/**
 * Gives each new unit the body of a removed one with the same text, wherever that was.
 * Returns how many functions are now at another offset.
 */
export function inheritBodies(removed: Unit[], added: Unit[]): number {
  const pool = new Map<bigint, { unit: Unit; start: number }[]>();
  forEachIn(removed, (unit, start) => {
    const twins = pool.get(unit.hash);
    if (twins) twins.push({ unit, start });
    else pool.set(unit.hash, [{ unit, start }]);
  });
  if (pool.size === 0) return 0;
  for (const twins of pool.values()) twins.reverse();
  let moved = 0;
  forEachIn(added, (unit, start) => {
    const twin = pool.get(unit.hash)?.pop();
    unit.body ??= twin?.unit.body;
    if (twin && twin.start !== start && isFunction(unit.shape)) moved++;
  });
  return moved;
}

/** Skips gaps. Offsets count from the first unit. */
export function forEachIn(units: Unit[], visit: (unit: Unit, start: number) => void): void {
  let offset = 0;
  for (const unit of units) {
    forEachUnit(unit, (each, start) => each.shape !== GAP && visit(each, start), offset);
    offset += unit.length;
  }
}

/** Where a unit stands among the scopes and named functions around it. */
interface Place {
  environment: Environment | undefined;
  named: string | undefined;
}

const TOP: Place = { environment: undefined, named: undefined };

function nearestName(region: Region | undefined): string | undefined {
  return region && (region.name ?? nearestName(region.outer));
}

function placeOfChild(parent: Unit, index: number, { environment, named }: Place): Place {
  const regions = parent.facts?.regions ?? [];
  let region = regions[firstIndex(regions.length, (each) => regions[each]!.firstChild > index) - 1];
  while (region && region.endChild <= index) region = region.outer;
  return {
    environment: { scope: parent.children[index]!.scope, outer: environment },
    named: nearestName(region) ?? parent.name ?? named,
  };
}

/** The place of the unit that `path` leads to. */
export function placeAt(path: PathStep[]): Place {
  let place = TOP;
  for (let level = 0; level < path.length; level++)
    place = placeOfChild(path[level]!.parent, path[level]!.index, place);
  return place;
}

/** One pass that brings some units' bodies up to date. It can be undone. */
export class BodyUpdate {
  readonly compiled: string[] = [];
  readonly #results: { compiled: CompiledUnit; unit: Unit; start: number }[] = [];
  readonly #names: FileNames;
  readonly #drafts: Map<Unit, Draft>;
  readonly #journal: [Unit, Body | undefined, Need[] | undefined][] = [];
  /** Whether any unit that was visited marks a method, or did before the update. */
  touchedMethods: boolean = false;
  #hasModule: boolean = false;

  constructor(names: FileNames, drafts: Map<Unit, Draft>) {
    this.#names = names;
    this.#drafts = drafts;
  }

  /** Visits `count` siblings, from the one that `path` leads to, and all inside them. */
  visitRun(path: PathStep[], count: number): void {
    const holder = placeAt(path.slice(0, -1));
    const { parent, index, start } = path.at(-1)!;
    this.#visitChildren(parent, index, index + count, start - parent.starts[index]!, holder);
  }

  addModule(): void {
    if (!this.#hasModule) this.compiled.push(MODULE_NAME);
    this.#hasModule = true;
  }

  /** What is wrong with the units that were compiled. Offsets are the file's. */
  problems(): SyntaxProblem[] {
    if (this.#results.every(isSound)) return [];
    const early = earlyErrors(this.#results.map(({ compiled }) => compiled.checkText));
    const all: SyntaxProblem[] = [];
    this.#results.forEach(({ unit, start, compiled: { problems } }, index) => {
      for (const problem of problems) all.push(inFile(problem, unit, start));
      if (problems.length === 0 && early[index]) all.push(inFile(early[index], unit, start));
    });
    return all;
  }

  undo(): void {
    for (const [unit, body, imports] of this.#journal) Object.assign(unit, { body, imports });
  }

  #visitChildren(parent: Unit, from: number, to: number, start: number, place: Place): boolean {
    let changed = false;
    for (let index = from; index < to; index++) {
      const child = parent.children[index]!;
      if (child.shape === GAP) continue;
      changed =
        this.visit(child, start + parent.starts[index]!, placeOfChild(parent, index, place)) ||
        changed;
    }
    return changed;
  }

  /** Visits one unit and all inside it. Returns whether any of their code has changed. */
  visit(unit: Unit, start: number, place: Place): boolean {
    const { body, imports } = unit;
    let surroundings = surroundingsOf(unit, unit.facts!, place.environment, this.#names);
    if (body?.key !== surroundings.key) {
      const { settings } = this.#names.module;
      let draft = this.#drafts.get(unit);
      if (!draft) {
        draft = redraft(unit, settings.dialect);
        surroundings = surroundingsOf(unit, draft.unit.facts!, place.environment, this.#names);
      }
      const compiled = compileUnit(draft, surroundings, settings);
      unit.body = compiled.body;
      this.#results.push({ compiled, unit, start });
      this.#report(unit, place);
    }
    this.#drafts.delete(unit);
    this.touchedMethods ||= !!body?.methods.length || unit.body!.methods.length > 0;
    const used = importsAmong(unit.body!.uses, surroundings);
    let changed = unit.body !== body || used.join() !== imports?.join();
    if (changed) {
      this.#journal.push([unit, body, imports]);
      unit.imports = used;
    }
    changed = this.#visitChildren(unit, 0, unit.children.length, start, place) || changed;
    if (changed) unit.linked = undefined;
    return changed;
  }

  #report({ shape, name, facts }: Unit, place: Place): void {
    if (isFunction(shape)) this.compiled.push(qualify(name, place.named));
    else this.addModule();
    for (const region of facts!.regions) {
      if (region.tied)
        this.compiled.push(qualify(region.name, nearestName(region.outer) ?? name ?? place.named));
    }
  }
}

/** Whether there is nothing to report, and nothing to ask V8. */
function isSound({ compiled }: { compiled: CompiledUnit }): boolean {
  return !compiled.checkText && compiled.problems.length === 0;
}

function inFile(
  { start, end, child, message }: BodyProblem,
  unit: Unit,
  origin: number,
): SyntaxProblem {
  const first = child === undefined ? unitOffset(unit, start) : unit.starts[child]!;
  const last = child === undefined ? unitOffset(unit, end - 1) : first;
  return { start: origin + first, end: origin + last + 1, message };
}

/** The offset in a unit of a character of its own text. */
function unitOffset(unit: Unit, ownOffset: number): number {
  let index = 0;
  for (; index < unit.children.length && ownOffset >= unit.chunks[index]!.length; index++) {
    ownOffset -= unit.chunks[index]!.length;
  }
  return unit.chunkStart(index) + ownOffset;
}
