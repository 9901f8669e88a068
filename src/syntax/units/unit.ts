import type { Facts } from "./facts.js";
import { hash } from "../text/hash.js";
import type { Scope } from "../analysis/scope.js";
import { countUpTo } from "../text/search.js";

/**
 * What a unit's text is.
 *
 * - `gap`: space and comments between statements or class members. It compiles to nothing, so an
 *   edit there only shifts offsets.
 * - `statement`: a top-level statement other than a function declaration.
 * - `method` is in an object literal. `member` is a class's method, accessor or static block.
 * - `body`: only the statements of a function whose head its holder must compile, because it has
 *   decorators, a computed name or parameter properties.
 * - `part`: some statements of a function, or an arrow's `=>` and expression, while an edit is
 *   being applied. It is never in the tree.
 */
export type Form =
  | "module"
  | "gap"
  | "statement"
  | "declaration"
  | "expression"
  | "arrow"
  | "method"
  | "member"
  | "field"
  | "body"
  | "part";

/**
 * All that a unit shows to the code around it. An edit that changes it counts as an edit of the
 * holder.
 */
export interface Shape {
  readonly form: Form;
  /** The head of a function that can stand in for this one, such as `static get size()`. */
  readonly stub: string;
  /** What else the holder records of it: its own name, and defaults that may take a location. */
  readonly signature: string;
  /** The `Context` flags of the place where it stands. */
  readonly context: number;
}

const MODULE: Shape = { form: "module", stub: "", signature: "", context: 0 };
export const GAP: Shape = { ...MODULE, form: "gap" };
export const STATEMENT: Shape = { ...MODULE, form: "statement" };
export const STATEMENTS_PART: Shape = { ...MODULE, form: "part" };
export const EXPRESSION_PART: Shape = { ...MODULE, form: "part", stub: "=>" };

export function sameShape(a: Shape, b: Shape): boolean {
  return (
    a.form === b.form && a.stub === b.stub && a.signature === b.signature && a.context === b.context
  );
}

export function isFunction({ form }: Shape): boolean {
  return form !== "module" && form !== "gap" && form !== "statement";
}

/** What later stages keep on a unit. Each adds its own types here. */
export interface Derived {}

type Slot<Key> = Key extends keyof Derived ? Derived[Key] | undefined : never;

const NONE: never[] = [];

/**
 * A piece of source that compiles alone: text, with holes where its children are.
 *
 * The tree is also the file's text, held as a rope. No unit knows where it is, so an edit touches
 * one path from the root and nothing beside it.
 */
export class Unit {
  readonly shape: Shape;
  /** The text before, between and after the children. Joined, it is the unit's *own text*. */
  chunks: string[] = NONE;
  children: Unit[] = NONE;
  /** Each child's offset from the start of this unit. */
  starts: number[] = NONE;
  length: number = 0;
  /** The functions in this unit, itself included. */
  functions: number = 0;
  /** For each child, how many functions the children after it hold. */
  #functionsAfter: number[] = NONE;

  /** The name that its place gives it, if any. */
  name: string | undefined = undefined;
  /** The holder's innermost scope around it. */
  scope: Scope | undefined = undefined;
  /** How deep in the syntax of its file it stands. */
  depth: number = 0;
  /**
   * Where its `{` is, or the end of its `=>` if it has no braces. Set only if all that follows can
   * be left out when only the holder is parsed.
   */
  bodyStart: number = -1;
  /** Whether it follows a `<`, so that an edit could make it part of type arguments. */
  mayBecomeType: boolean = false;
  #hash: bigint | undefined = undefined;
  /** Absent on a gap and on the module. */
  facts: Facts | undefined = undefined;

  // Declared here, so that all units have one hidden class.
  body: Slot<"body"> = undefined;
  imports: Slot<"imports"> = undefined;
  extent: Slot<"extent"> = undefined;
  linked: Slot<"linked"> = undefined;

  constructor(shape: Shape, chunks: string[], children: Unit[] = NONE) {
    this.shape = shape;
    this.setContent(chunks, children);
  }

  /** A hash of its own text and its children's stubs. Lazy, since only an edit needs it. */
  get hash(): bigint {
    if (this.#hash !== undefined) return this.#hash;
    const { shape, chunks, children } = this;
    let key = shape.context + shape.form + shape.stub;
    for (let index = 0; index < chunks.length; index++) {
      const hole = children[index]?.shape;
      key += `\0${chunks[index]!.length}\0${chunks[index]}${hole ? hole.form + hole.stub : ""}`;
    }
    return (this.#hash = hash(key));
  }

  get hasElidableBlock(): boolean {
    return this.bodyStart >= 0 && this.chunks[0]![this.bodyStart] === "{";
  }

  get ownLength(): number {
    const { chunks } = this;
    let length = 0;
    for (let index = 0; index < chunks.length; index++) length += chunks[index]!.length;
    return length;
  }

  setContent(chunks: string[], children: Unit[]): void {
    this.chunks = chunks;
    this.length = chunks[0]!.length;
    this.functions = 0;
    this.children = children.length === 0 ? NONE : children;
    if (children.length > 0) {
      this.starts = children.map((child, index) => {
        const start = this.length;
        this.length += child.length + chunks[index + 1]!.length;
        this.functions += child.functions;
        return start;
      });
      let remaining = this.functions;
      this.#functionsAfter = children.map((child) => (remaining -= child.functions));
    }
    if (isFunction(this.shape)) this.functions++;
  }

  /** Accounts for a child that gained characters and functions. */
  resizeChild(index: number, characters: number, functions: number): void {
    const { starts } = this;
    const functionsAfter = this.#functionsAfter;
    this.length += characters;
    this.functions += functions;
    if (characters !== 0) for (let i = index + 1; i < starts.length; i++) starts[i]! += characters;
    if (functions !== 0) for (let i = 0; i < index; i++) functionsAfter[i]! += functions;
  }

  countFunctionsAfter(index: number): number {
    return this.#functionsAfter[index]!;
  }

  /** The index of the last child that starts at or before `offset`, or -1. */
  childAt(offset: number): number {
    return this.children.length === 0 ? -1 : countUpTo(this.starts, offset) - 1;
  }

  /** The offset of the chunk before the child at `index`. */
  chunkStart(index: number): number {
    return index === 0 ? 0 : this.starts[index - 1]! + this.children[index - 1]!.length;
  }

  /** Offsets outside the unit are clamped to it. */
  slice(start: number, end: number): string {
    if (this.children.length === 0)
      return this.chunks[0]!.slice(Math.max(start, 0), Math.max(end, 0));
    let text = "";
    for (let i = Math.max(this.childAt(start), 0); i < this.chunks.length; i++) {
      const at = this.chunkStart(i);
      if (at >= end) break;
      text += this.chunks[i]!.slice(Math.max(start - at, 0), end - at);
      const child = this.children[i];
      const childStart = this.starts[i]!;
      if (child && childStart < end) text += child.slice(start - childStart, end - childStart);
    }
    return text;
  }

  /** A copy to put in a new holder, leaving this unit's tree as it was. */
  copy(): Unit {
    const twin = Object.assign(new Unit(this.shape, [""]), this);
    twin.#functionsAfter = this.#functionsAfter;
    twin.#hash = this.#hash;
    return twin;
  }
}

/** A module's children alternate between gaps and statements, and begin and end with a gap. */
export function emptyModule(): Unit {
  return new Unit(MODULE, ["", ""], [new Unit(GAP, [""])]);
}

export function forEachUnit(
  unit: Unit,
  visit: (unit: Unit, start: number) => void,
  start: number = 0,
): void {
  visit(unit, start);
  unit.children.forEach((child, i) => forEachUnit(child, visit, start + unit.starts[i]!));
}
