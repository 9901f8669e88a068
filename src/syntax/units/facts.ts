import type { Borrowed } from "../analysis/borrowed.js";
import type { TopLevel } from "../analysis/top-level.js";
import type { Declaration, Default, Scope } from "../analysis/scope.js";

/** What is kept of a unit's syntax tree: enough to tell, without parsing, if its body is stale. */
export interface Facts {
  /** The names that it uses and does not declare. Module-level names count as not declared. */
  free: string[];
  calls: Call[];
  /** The names that it calls on a value, as in `a.name()`. */
  methods: string[];
  members: MemberFact[];
  /** The specifiers that it gives as literals to `import()`, `require()` and `resolve()`. */
  specifiers: string[];
  /** Names and dotted paths that it assigns, other than its own plain variables. */
  assigned: string[];
  /** Paths whose declarations a lowering reads: in enums, merged namespaces and metadata. */
  mentions: string[];
  /** What only the code around it can make legal. */
  borrowed: Borrowed[];
  /** Functions that lie in its own text, in source order. */
  regions: Region[];
  /** Whether it needs lowering, and not only its types erased. */
  lowers: boolean;
  hasJsx: boolean;
  topLevel: TopLevel | undefined;
  /** Absent unless it is a function that has no regions, and needs only its types erased. */
  index: StatementIndex | undefined;
}

/** A call of a name or a dotted path, which might be known to take a location. */
export interface Call {
  /** `log`, `logger.Log.info`, or a private method's `#name`. */
  path: string;
  /** Its first name. */
  name: string;
  isNew: boolean;
  /** Of the path's first name, if the unit declares that. */
  declaration: Declaration | undefined;
}

/** A function that becomes a member of something, and might take a location. */
export type MemberFact = { name: string } & (
  | { defaults: Default[]; scope: Scope }
  /** The function is given by name, and is whatever a call of that name would reach. */
  | { call: Call }
);

/** A function that is not a unit, or whose unit is only its body. */
export interface Region {
  name: string | undefined;
  /** Offsets in the unit's own text. */
  start: number;
  end: number;
  /** The indexes of the children inside it: from `firstChild` up to `endChild`. */
  firstChild: number;
  endChild: number;
  /** The region around it, if there is one. */
  outer: Region | undefined;
  /** Whether a lowering makes its body compile with the holder. */
  tied: boolean;
}

/** A list of statements, or the expression that is an arrow's body. */
export interface Block {
  scope: Scope;
  /** As `Shape.context` and `Unit.depth`, for the code in it. */
  context: number;
  depth: number;
  /**
   * Pairs: an offset, and how many names the scope has declared up to there. The first is for the
   * place after `{`, and the rest are for each statement's end. An arrow's body has one, for its
   * `=>`.
   */
  bounds: number[];
}

/** Offsets are into the outline: see statement-index.ts. */
export interface StatementIndex {
  isAsync: boolean;
  isGenerator: boolean;
  /** Whether it is an arrow without braces. */
  isExpression: boolean;
  /** In the order in which they start. */
  blocks: Block[];
  log: FactLog;
}

/**
 * See fact-log.ts. Pairs: a number that holds an offset and a list, and the value for that list.
 * Objects would take three times the memory.
 */
export type FactLog = (number | string | Call | MemberFact)[];
