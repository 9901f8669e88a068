import type TS from "typescript";
import { Analysis, statementsFrom } from "../analysis/analysis.js";
import type { Hole } from "../analysis/findings.js";
import { compact, detach } from "../text/strings.js";
import { declareStatement } from "../analysis/declare.js";
import { dependsOnPlace, typeArgumentsReach } from "../parsing/ambiguity.js";
import type { Dialect } from "../parsing/dialect.js";
import { directiveGaps, type Range } from "../parsing/directives.js";
import { type Draft, factsOf } from "./draft.js";
import { nameOf } from "../parsing/names.js";
import { Scope } from "../analysis/scope.js";
import { firstIndex } from "../text/search.js";
import { type Boundary, boundaryOf } from "../analysis/shape.js";
import { isUsingStatement, topLevelOf } from "../analysis/top-level.js";
import { skipTrivia } from "../text/trivia.js";
import { Kind } from "../parsing/typescript.js";
import { GAP, sameShape, type Shape, STATEMENT, Unit } from "./unit.js";

/** A unit whose body was left out of the text that was parsed. */
export interface Elision extends Range {
  unit: Unit;
}

/** Turns one parsed text into units, and keeps the syntax of each for the compiler. */
export class Splitter {
  readonly drafts: Map<Unit, Draft> = new Map();
  readonly #file: TS.SourceFile;
  readonly #dialect: Dialect;
  readonly #elisions: Map<number, Elision>;
  readonly #directives: Range[];
  /** Where type arguments could stand, in place of code that may have functions in it. */
  readonly #afterLessThan: Range[] = [];

  constructor(file: TS.SourceFile, dialect: Dialect, elisions: Elision[]) {
    this.#file = file;
    this.#dialect = dialect;
    this.#elisions = new Map(elisions.map((elision) => [elision.start, elision]));
    this.#directives = directiveGaps(file);
  }

  /** Whether every unit that was left out turned up again, in the same role. */
  get isComplete(): boolean {
    return this.#elisions.size === 0;
  }

  readonly boundaryOf = (node: TS.Node, context: number): Boundary | undefined =>
    boundaryOf(node, this.#file.text, context, this.#dialect);

  /** The text's statements from `start` on, each between two gaps. */
  module(start: number): Unit[] {
    const { statements, text } = this.#file;
    const units: Unit[] = [];
    const gap = (end: number): void => void units.push(this.#gap({ start, end }));
    for (let i = 0; i < statements.length; i++) {
      const node = statements[i]!;
      (node as { parent: TS.Node }).parent = this.#file;
      gap(skipTrivia(text, node.pos));
      // A top-level `using` wraps all that follows it in a `try`.
      const group = isUsingStatement(node) ? statements.slice(i) : [node];
      i += group.length - 1;
      units.push(this.#statement(group));
      start = group.at(-1)!.end;
    }
    gap(text.length);
    return units;
  }

  #gap({ start, end }: Range): Unit {
    return new Unit(GAP, [detach(this.#file.text.slice(start, end))]);
  }

  #statement(nodes: TS.Statement[]): Unit {
    const node = nodes[0]!;
    const scope = new Scope(undefined, "module");
    const isFunction =
      node.kind === Kind.FunctionDeclaration && (node as TS.FunctionDeclaration).body;
    const boundary = isFunction ? this.boundaryOf(node, 0) : undefined;
    let unit: Unit;
    if (boundary) {
      declareStatement(node, scope);
      const { shape, start, end } = boundary;
      unit = this.#child({ shape, start, end, node, scope, depth: 1 });
    } else {
      const place = { scope, context: 0, depth: 0 };
      const analysis = this.#analysis(place).ofStatements(nodes, this.#file);
      const start = skipTrivia(this.#file.text, node.pos);
      unit = this.#assemble({ shape: STATEMENT, start, end: nodes.at(-1)!.end }, nodes, analysis);
    }
    // A function whose body was left out shares its facts with its original in the old tree.
    if (!this.drafts.has(unit)) unit.facts = { ...unit.facts! };
    unit.facts!.topLevel = topLevelOf(nodes, scope, this.#dialect, this.#file);
    return unit;
  }

  #analysis(place: { scope: Scope; context: number; depth: number }): Analysis {
    return new Analysis(this.#file, this.#dialect, this.boundaryOf, place);
  }

  #child(hole: Hole): Unit {
    const { node, shape, start, end } = hole;
    if (!node) return this.#gap(hole);
    const elision = this.#elisions.get(start);
    const mayBecomeType = this.#afterLessThan.some(
      (each) => each.start <= start && start < each.end,
    );
    const isElided = elision?.end === end && sameShape(elision.unit.shape, shape) && !mayBecomeType;
    if (isElided) this.#elisions.delete(start);
    const unit = isElided ? elision.unit.copy() : this.function(hole, node, hole.depth);
    const name = nameOf(node);
    unit.name = name && compact(name);
    unit.scope = hole.scope;
    unit.depth = hole.depth;
    unit.mayBecomeType = mayBecomeType;
    // Its expression may end in a `<`.
    const isOpen = shape.form === "arrow" && unit.bodyStart < 0;
    const reach = isOpen ? typeArgumentsReach(node, this.#file.text) : end;
    if (reach > end) this.#afterLessThan.push({ start: end, end: reach });
    return unit;
  }

  #noteLessThans({ lessThans, holes }: Analysis): void {
    for (const node of holes.length > 0 ? lessThans : []) {
      const range = { start: node.right.pos, end: typeArgumentsReach(node, this.#file.text) };
      const next = holes[firstAtOrAfter(holes, range.start)];
      if (next && next.start < range.end) this.#afterLessThan.push(range);
    }
  }

  function(boundary: Boundary, node: TS.Node, depth: number): Unit {
    const { shape, start } = boundary;
    const scope = new Scope(undefined, "function");
    const analysis = this.#analysis({ scope, context: shape.context, depth });
    const { body } = node as TS.FunctionLikeDeclaration;
    if (shape.form === "body") {
      analysis.ofBody(node as TS.FunctionLikeDeclaration, start);
      const unit = this.#assemble(boundary, statementsFrom(body as TS.Block, start), analysis);
      unit.bodyStart = 0;
      return unit;
    }
    const unit = this.#assemble(boundary, [node], analysis.ofFunction(node));
    if (body && !dependsOnPlace(body, this.#file.text)) {
      const bodyStart = body.kind === Kind.Block ? (body as TS.Block).statements.pos - 1 : body.pos;
      // A function in the head may have been elided, which makes this offset useless.
      const isPlainHead = unit.chunks[0]!.length >= bodyStart - start;
      if (isPlainHead) unit.bodyStart = bodyStart - start;
    }
    return unit;
  }

  /**
   * Makes a `part` unit of the body of `owner`, analysed as if it stood at `place` in the edited
   * function.
   */
  part(
    shape: Shape,
    owner: TS.FunctionLikeDeclaration,
    { start, end }: Range,
    place: { scope: Scope; context: number; depth: number },
  ): Draft {
    const analysis = this.#analysis(place).ofBody(owner, start);
    const roots = (owner.body as TS.Block).statements ?? [owner.body!];
    return this.drafts.get(this.#assemble({ shape, start, end }, roots, analysis))!;
  }

  #assemble({ shape, start, end }: Boundary, roots: readonly TS.Node[], analysis: Analysis): Unit {
    const { text } = this.#file;
    const holes = this.#withDirectiveGaps(analysis.holes, start, end);
    const chunks: string[] = [];
    let position = start;
    for (const hole of holes) {
      chunks.push(detach(text.slice(position, hole.start)));
      position = hole.end;
    }
    chunks.push(detach(text.slice(position, end)));
    this.#noteLessThans(analysis);
    const children = holes.map((hole) => this.#child(hole));
    const unit = new Unit(shape, chunks, children);
    const draft: Draft = {
      unit,
      text,
      start,
      end,
      roots,
      holes,
      analysis,
      callSites: [],
      memberSites: [],
    };
    unit.facts = factsOf(draft, this.#dialect);
    this.drafts.set(unit, draft);
    return unit;
  }

  /** A `#line` comment is a gap wherever it stands, so that changing one compiles nothing. */
  #withDirectiveGaps(holes: Hole[], start: number, end: number): Hole[] {
    if (this.#directives.length === 0) return holes;
    const all: Hole[] = [];
    const scope = new Scope(undefined, "block");
    let next = firstAtOrAfter(this.#directives, start);
    for (const hole of [...holes, undefined]) {
      for (let gap; (gap = this.#directives[next]) && gap.end <= (hole?.start ?? end); next++) {
        all.push({ shape: GAP, ...gap, node: undefined, scope, depth: 0 });
      }
      if (!hole) break;
      all.push(hole);
      next = firstAtOrAfter(this.#directives, hole.end);
    }
    return all;
  }
}

function firstAtOrAfter(ranges: Range[], position: number): number {
  return firstIndex(ranges.length, (index) => ranges[index]!.start >= position);
}
