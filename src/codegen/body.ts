import type { SyntaxProblem } from "../syntax/parsing/parse.js";

/** What a mark in a body stands for. The linker fills in all but `Source`. */
export const Mark = {
  /** The code here comes from this offset in the unit's own text. */
  Source: 0,
  /** The code of the child with this index goes here. */
  Child: 1,
  /** The table entry for the site with this index goes here. */
  Site: 2,
  /** A number that no other top-level statement has, to end a temporary's name. */
  Ordinal: 3,
} as const;
export type Mark = (typeof Mark)[keyof typeof Mark];

export const MARK_BITS: number = 2;
export const MARK_MASK: number = (1 << MARK_BITS) - 1;

/** A name under which some function takes a location, with the positions joined by commas. */
export type Method = [name: string, positions: string];

/** Something that the file must provide at its top. */
export type Need =
  | "stack"
  | "methods"
  | "ordinal"
  | `import ${string}`
  | `helper ${string}`
  | `jsx ${string} ${string}`;

/**
 * A unit's compiled code. It holds no position, no file name and no number that depends on which
 * other units exist, so it is valid for as long as the unit's `hash` and `Surroundings.key` hold.
 */
export interface Body {
  code: string;
  /** Pairs, in order: an offset in `code`, and `argument << MARK_BITS | mark`. */
  marks: number[];
  /** The offset of each site in the unit's own text. */
  sites: number[];
  needs: Need[];
  /** The free names in `code`. An import that some body lists here is kept. */
  uses: string[];
  /** The methods that `code` marks as taking a location. */
  methods: Method[];
  /** The `Surroundings.key` that it was compiled under. */
  key: string;
}

/** A mistake in a unit that parses. Offsets are in the unit's own text. */
export interface BodyProblem extends SyntaxProblem {
  /**
   * If set, the problem is at the start of the child with this index, and the offsets are ignored.
   */
  child?: number | undefined;
}

declare module "../syntax/units/unit.js" {
  interface Derived {
    body: Body;
    /** An `import` need for each of the body's `uses` that is an imported name. */
    imports: Need[];
  }
}
