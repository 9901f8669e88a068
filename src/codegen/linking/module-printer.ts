// What the ES module and CommonJS printers share: their interface, and the record of what they
// print.

import type { Alias, Link, TopLevel } from "../../syntax/analysis/top-level.js";
import type { Binding } from "../surroundings.js";

/** What the linker must know of a module as a whole. */
export interface ModuleNames {
  readonly isModule: boolean;
  readonly statements: readonly TopLevel[];
  binding(name: string): Binding | undefined;
  /** Whether an export of a local name, or of one from `specifier`, leaves nothing at run time. */
  isTypeExport(alias: Alias, specifier: string | undefined): boolean;
  /** What a specifier becomes under `rewritePaths`, or `""`. */
  pathOf(specifier: string): string;
  /** The names under which `export { … }` lists and modifiers export a local name. */
  exportsOf(local: string): string[];
}

/** A variable that holds a module, or one of its exports. */
export interface PrintedImport {
  local: string;
  specifier: string;
  /** `*` for the whole module. */
  name: string;
  /** In an ES module, its `with { … }` clause or `""`. */
  attributes?: string;
  /** The expression that initialises it, unless an `import` declaration does. */
  value?: string;
}

export interface PrintedExport {
  name: string;
  /** The variable that holds it, or that holds the module that it is `from`. */
  local?: string | undefined;
  /** `name` is `*` for the whole module. */
  from?: { specifier: string; name: string };
  /** In an ES module's `export default name`, the variable whose value it takes, once. */
  copies?: string | undefined;
}

/** What a printer's lines do. Specifiers are as they were printed. */
export interface Wiring {
  /** `statement` is the index of the statement that loads the module, or -1. */
  loads: { specifier: string; isForEffect: boolean; statement: number }[];
  imports: PrintedImport[];
  exports: PrintedExport[];
  /** The specifiers of `export *`. */
  stars: string[];
  /** The lines for `import A = B.C`, and for imports that are none of the above. */
  others: string[];
}

export function emptyWiring(): Wiring {
  return { loads: [], imports: [], exports: [], stars: [], others: [] };
}

/** Prints what surrounds the bodies, in one module format. Each result is whole lines. */
export interface ModulePrinter {
  table(specifier: string): string;
  jsxImport(imported: string, from: string): string;
  link(link: Link): string;
  /** What follows a statement. */
  after(statement: TopLevel): string;
  /** The first and last lines of the module. Asked for when all else has been printed. */
  prologue(): string;
  epilogue(): string;
  readonly helpers: Set<string>;
  /** Describes everything that the printer has printed so far. */
  readonly wiring: Wiring;
}

/** Whether the module needs a name that an import declares. */
export type IsUsed = (local: string) => boolean;
