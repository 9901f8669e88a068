import type { Borrowed } from "./borrowed.js";
import type { TopLevel } from "./top-level.js";
import type { Declaration } from "./scope.js";

/** What is kept of a unit's syntax tree: enough to tell, without parsing, if its body is stale. */
export interface Facts {
  /** The names that it uses and does not declare. Module-level names count as not declared. */
  free: string[];
  calls: Call[];
  /** Names and dotted paths that it assigns, other than its own plain variables. */
  assigned: string[];
  /** Paths whose declarations a lowering reads: in enums, merged namespaces and metadata. */
  mentions: string[];
  /** What only the code around it can make legal. */
  borrowed: Borrowed[];
  /** Functions that lie in its own text, in source order. */
  regions: Region[];
  /** Whether it needs TypeScript's transformers, and not only its types erased. */
  lowers: boolean;
  hasJsx: boolean;
  topLevel: TopLevel | undefined;
}

/** A call of a name or a dotted path, which might be known to take a location. */
export interface Call {
  /** `log`, or `logger.Log.info`. */
  path: string;
  /** Its first name. */
  name: string;
  isNew: boolean;
  /** Of the path's first name, if the unit declares that. */
  declaration: Declaration | undefined;
}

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
