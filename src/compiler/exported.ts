import type { Method } from "../codegen/body.js";

/** An export of another module. `name` is `*` for the whole of it. */
export interface Reexport {
  specifier: string;
  name: string;
}

export type Exported =
  | {
      kind: "value";
      /** The positions that take a location, by what follows the name: `""`, `new` or `.method`. */
      locations: [callee: string, positions: number[]][];
      local?: string;
    }
  | { kind: "type"; local?: string; from?: Reexport }
  | ({ kind: "forward" } & Reexport);

/** A top-level name, as an enum or decorator metadata in another file may read it. */
export interface Summarized {
  /** Its declarations, and the dotted paths that they mention. */
  texts: string[];
  mentions: string[];
  from?: Reexport | undefined;
}

/** What a file shows to the others, as plain data. */
export interface Surface {
  exports: [name: string, exported: Exported][];
  /** The specifiers of `export *`. */
  stars: string[];
  /** The methods that take a location, wherever in the file they are defined. */
  methods?: Method[];
  /** The exported names that have a summary, and those that they mention in turn. */
  summaries?: [local: string, summary: Summarized][];
}

/** For each name, the answer to its `method` question. */
export type MethodTable = ReadonlyMap<string, string>;

/** How questions reach other files. */
export interface Surfaces {
  read(file: string): string | undefined;
  resolve(specifier: string, importer: string): string | undefined;
  /** May leave out a file that neither has nor forwards a location if `forCall` is set. */
  surfaceOf(file: string, forCall: boolean): Surface | undefined;
  /** What an installed package declares of the module that a specifier names. */
  library?(specifier: string, importer: string): Surface | undefined;
  methods?(importer: string): MethodTable;
  runnablePath?(specifier: string, importer: string): string | undefined;
}
