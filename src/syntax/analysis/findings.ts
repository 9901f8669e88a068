import type TS from "typescript";
import type { Borrowing } from "./borrowed.js";
import type { Declaration, Scope } from "./scope.js";
import type { Boundary } from "./shape.js";

export interface Hole extends Boundary {
  /** Absent for a gap. */
  node: TS.Node | undefined;
  scope: Scope;
  depth: number;
}

export interface Reference {
  node: TS.Identifier;
  scope: Scope;
  /** Absent if the name is free. */
  declaration: Declaration | undefined;
}

/** A function in a unit's own text. */
export interface InlineFunction {
  node: TS.Node;
  /** Whether its body is in the unit's own text too. */
  tied: boolean;
  /** The scopes around its parameters and of its body. */
  around: Scope;
  inner: Scope;
}

/** As a `Block` of the index, but with offsets in the parsed text. */
export interface FoundBlock {
  statements: readonly TS.Node[];
  scope: Scope;
  context: number;
  depth: number;
  bounds: number[];
}

/** What an `Analysis` finds in a unit's own syntax. */
export class Findings {
  readonly holes: Hole[] = [];
  readonly references: Reference[] = [];
  /** Calls, with `new` or without. */
  readonly calls: (TS.CallExpression | TS.NewExpression)[] = [];
  /** Tokens that a simple lexer cannot delimit: regular expressions, templates and JSX text. */
  readonly literals: TS.Node[] = [];
  readonly functions: InlineFunction[] = [];
  /** The functions with a default, holes or not, and the scope around each. */
  readonly defaulted: { node: TS.Node; scope: Scope }[] = [];
  readonly namespaces: TS.ModuleDeclaration[] = [];
  readonly enums: TS.EnumDeclaration[] = [];
  /** The constructors whose parameter properties need no transformer. */
  readonly assigning: TS.ConstructorDeclaration[] = [];
  /** The classes that need more than that. */
  readonly loweredClasses: TS.ClassLikeDeclaration[] = [];
  /** The expressions whose operator is `<` or `<<`. */
  readonly lessThans: TS.BinaryExpression[] = [];
  readonly awaits: TS.AwaitExpression[] = [];
  /** The `import` and `export` statements inside a function or a block. */
  readonly nestedLinks: (TS.ImportDeclaration | TS.ExportDeclaration)[] = [];
  readonly borrowings: Borrowing[] = [];
  /**
   * Syntax that the running Node may not know: JSX, decorators, `accessor`, `using` and `import.x`.
   */
  readonly foreign: TS.Node[] = [];
  readonly mentions: string[] = [];
  /** The function that the unit is, or is a part of, and its blocks. */
  owner: TS.Node | undefined = undefined;
  readonly blocks: FoundBlock[] = [];
  /** Whether anything but a class needs lowering. */
  lowers: boolean = false;
  hasJsx: boolean = false;
}
