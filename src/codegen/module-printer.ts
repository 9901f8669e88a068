import type { Alias, Link, TopLevel } from "../syntax/top-level.js";
import type { Binding } from "./surroundings.js";

/** What the linker must know of a module as a whole. */
export interface ModuleNames {
  readonly isModule: boolean;
  readonly statements: readonly TopLevel[];
  binding(name: string): Binding | undefined;
  /** Whether an export of a local name, or of one from `specifier`, leaves nothing at run time. */
  isTypeExport(alias: Alias, specifier: string | undefined): boolean;
  /** The names under which `export { … }` lists and modifiers export a local name. */
  exportsOf(local: string): string[];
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
}

/** Whether the module needs a name that an import declares. */
export type IsUsed = (local: string) => boolean;
