// A file's compiled code as a tree of units: functions and classes inside one another. As in the
// compiler's tree, a unit's own text has a hole where each child is. Offsets are into that code.
import type { LaidStatement, Span } from "../../codegen/linking/layout.js";
import type { Scope } from "../../syntax/analysis/scope.js";
import { firstIndex } from "../../syntax/text/search.js";
import { detach } from "../../syntax/text/strings.js";

export type CodeUnit = CodeModule | CodeFunction | CodeClass;
export type CodeChild = CodeFunction | CodeClass | CodeSite;

/** A unit, or a statement or member of one. */
export interface Section extends Span {
  children: CodeChild[];
}

/** `__srcd[index]`. The index changes as sites come and go, and the id does not. */
export interface CodeSite extends Span {
  form: "site";
  index: number;
  id: number;
}

export interface CodeModule extends Section {
  form: "module";
  identity: Identity;
  statements: Statement[];
  /** Whether top-level code awaits. */
  suspends: boolean;
}

/** A top-level statement. Its span starts after any `export`, which the linker prints. */
export interface Statement extends LaidStatement {
  /** Those of `declares` that are variables in the code, and not only properties of `exports`. */
  variables: string[];
  /** Whether it only declares, and would declare the same at any time. */
  isInert: boolean;
  /** Whether all that it declares is one function. */
  isFunction: boolean;
  /** Declared with `let` or `var` in the source. */
  isMutable: boolean;
  isDecorated: boolean;
}

/** Where a function stands, as far as that decides how its patches are evaluated. */
export interface FunctionPlace {
  /** The class in whose scope the patches are evaluated. Undefined for the module's scope. */
  classScope: CodeClass | undefined;
  /** Whether `super` means the static or the instance side of that class. */
  home: "static" | "instance" | undefined;
  /**
   * Whether the function is in any class. `hidesPrivates` says that it is in a class that has
   * private names but no class scope.
   */
  inClass: boolean;
  hidesPrivates: boolean;
  /** Whether code here runs once: at the top level, or in a function that is called on the spot. */
  runsOnce: boolean;
  /** Whether it is in an arrow that can be called before `super()` has made `this`. */
  lacksThis: boolean;
}

/** A function, from its parameters on. Its name and modifiers are its holder's text. */
export interface CodeFunction extends Section {
  form: "function";
  identity: Identity;
  holder: CodeUnit;
  /** How far before `start` its `toString()` begins. */
  head: number;
  isArrow: boolean;
  isAsync: boolean;
  isGenerator: boolean;
  /** For a constructor, the properties of `this` that it starts with. */
  fields: string[] | undefined;
  /** The place of its body. */
  place: FunctionPlace;
  /** The scope around it, and that of its body. */
  scope: Scope;
  inner: Scope;
  /** `Function.length`. */
  length: number;
  /** How many arguments it can read. */
  arity: number;
  /** The variables of outer functions and blocks that it or a function in it uses. */
  captures: Set<string>;
  saysUseStrict: boolean;
  /** Whether it or a function in it calls `eval` directly, and so may use any variable. */
  usesEval: boolean;
  usesThis: boolean;
  usesSuper: boolean;
  /**
   * What the function uses that only a patch evaluated in place can reach, such as `new.target`.
   */
  needsPlace: string | undefined;
  /** Whether a later edit is likely to set `needsPlace`. */
  prefersPlace: boolean;
  /** Whether its shell can hand over to a patch before any of the old code has had an effect. */
  isPatchable: boolean;
  returnsValue: boolean;
  /** Whether its own text changes something that outlives its call. */
  writes: boolean;
  /** Whether it or a function in it hands a function to something that may keep it. */
  registers: boolean;
  /** Whether it registers a function on one of its own parameters. */
  isRegistrar: boolean;
}

export interface CodeClass extends Section {
  form: "class";
  identity: Identity;
  holder: CodeUnit;
  name: string;
  /** A class that is defined once is a *class scope*: code can be evaluated in its scope later. */
  hasClassScope: boolean;
  members: ClassMember[];
}

/** A class's first member is its `head`, up to the brace. A static block counts as a field. */
export interface ClassMember extends Span {
  kind: "head" | "method" | "get" | "set" | "constructor" | "field";
  /** Its name, or the source text of its key if that is computed. */
  name: string;
  isComputed: boolean;
  isStatic: boolean;
}

/**
 * What all versions of a unit share. The program may hold a *shell* of any version: the function as
 * it was compiled, with a first line that hands over to the latest patch.
 */
export interface Identity {
  id: number;
  version: number;
  /** Absent once the unit is removed. */
  current: CodeUnit | undefined;
  /** Whether its patches are evaluated inside its shells. */
  inPlace: boolean;
  /** What every shell so far can do for a patch. Absent before the first. */
  shells: Shells | undefined;
}

export interface Shells extends Pick<
  CodeFunction,
  "isArrow" | "isAsync" | "isGenerator" | "isPatchable" | "arity"
> {
  captures: Set<string>;
  passesThis: boolean;
  /** Names that some shell would hide from a patch evaluated in place. */
  hides: Set<string> | undefined;
}

/** A placeholder, until the unit is matched with an older version or given an id. */
export function newIdentity(): Identity {
  return { id: -1, version: 0, current: undefined, inPlace: false, shells: undefined };
}

/** Gives an id to a child that has no older version. */
export function assignId(child: CodeChild, id: number): void {
  if (child.form === "site") return void (child.id = id);
  const inPlace = child.form === "function" && (child.prefersPlace || !!child.needsPlace);
  child.identity = { id, version: 0, current: child, inPlace, shells: undefined };
}

/** What the agent needs to know of functions, as lists of ids. */
export function traitsOf(units: CodeFunction[]): { writers: number[]; registrars: number[] } {
  const idsOf = (trait: "writes" | "isRegistrar"): number[] =>
    units.filter((unit) => unit[trait]).map(({ identity }) => identity.id);
  return { writers: idsOf("writes"), registrars: idsOf("isRegistrar") };
}

/** In an own text, one of these characters stands for each child and shows its form. */
const HOLES = { site: "\u0001", function: "\u0002", class: "\u0003" } as const;

/** A section with its own text, which stays as it is when the tree changes. */
export interface OwnText extends Section {
  own: string;
}

export function ownTextOf(code: string, holder: Section, { start, end }: Span = holder): OwnText {
  const children = holder.children.slice(firstFrom(holder, start), firstFrom(holder, end));
  let own = "";
  let position = start;
  for (const child of children) {
    own += code.slice(position, child.start) + HOLES[child.form];
    position = child.end;
  }
  return { start, end, children, own: detach(own + code.slice(position, end)) };
}

function firstFrom({ children }: Section, offset: number): number {
  return firstIndex(children.length, (index) => children[index]!.start >= offset);
}

/** The offset of each child's hole in a section's own text. */
export function holeOffsets({ start, children }: Section): number[] {
  let skipped = start;
  return children.map((child) => {
    const offset = child.start - skipped;
    skipped += child.end - child.start - 1;
    return offset;
  });
}

/** Converts an offset in a section's own text to an offset in the code. */
export function codeOffset(section: Section, ownOffset: number): number {
  let offset = section.start + ownOffset;
  for (const child of section.children) {
    if (child.start >= offset) break;
    offset += child.end - child.start - 1;
  }
  return offset;
}

export function forEachChild(section: Section, visit: (child: CodeChild) => void): void {
  for (const child of section.children) {
    visit(child);
    if (child.form !== "site") forEachChild(child, visit);
  }
}

/** The innermost unit around an offset. */
export function unitAt(unit: CodeUnit, offset: number): CodeUnit {
  const child = unit.children[firstFrom(unit, offset + 1) - 1];
  return child && child.form !== "site" && offset < child.end ? unitAt(child, offset) : unit;
}

/** `unit`, then each unit around it. */
export function* outwardFrom(unit: CodeUnit): Generator<CodeUnit> {
  for (; unit.form !== "module"; unit = unit.holder) yield unit;
  yield unit;
}

/** Puts a function in the place of its older version, and shifts what follows it. */
export function replaceFunction(old: CodeFunction, fresh: CodeFunction): void {
  const grown = fresh.end - old.end;
  const shift = (span: Span): void => {
    if (span.start >= old.end) span.start += grown;
    if (span.end >= old.end) span.end += grown;
  };
  const move = (each: CodeUnit | CodeSite): void => {
    if (each === old || each.end < old.end) return;
    shift(each);
    if (each.form === "class") each.members.forEach(shift);
    if (each.form === "module") each.statements.forEach(shift);
    if (each.form !== "site") each.children.forEach(move);
  };
  const holders = [...outwardFrom(old.holder)];
  if (grown !== 0) move(holders.at(-1)!);
  old.holder.children[old.holder.children.indexOf(old)] = fresh;
}

/** Whether a function has no older version in the program. */
export function isNewFunction({ identity }: CodeFunction): boolean {
  return !identity.shells;
}
