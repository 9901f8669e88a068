import type ts from "typescript";
import type { Problem } from "./problems.js";

/**
 * One tsconfig, fully read. It is plain JSON with absolute paths, and stays valid for as long as
 * `configFiles` and the installed TypeScript are unchanged: nothing in it depends on which sources
 * exist.
 */
export interface Project {
  /** The tsconfig's folder. The compiler's paths are relative to it. */
  root: string;
  /** Absent where the defaults apply. */
  configFile?: string;
  /** Every file that was read, and the tsconfig.json that was looked for if there is none. */
  configFiles: string[];
  /** For the compiler. What the user set, and the defaults that differ from TypeScript 6's. */
  options: ts.CompilerOptions;
  /** The tsconfig's `"srcd"` key. */
  srcd: { topLevel?: boolean; rewritePaths?: boolean };

  files: string[];
  include: string[];
  exclude: string[];
  /** The tsconfig of each referenced project. */
  references: string[];
  allowJs: boolean;
  resolveJsonModule: boolean;

  /** Absent where the sources decide it: see `inferRootDir`. */
  rootDir?: string;
  outDir: string;
  sourceMap: "file" | "inline" | "none";
  preserveJsx: boolean;
  /** The module format of a file whose extension does not fix it, by its package's `type`. */
  formats: Record<"module" | "commonjs" | "none", Format>;

  /** With absolute paths. */
  warnings: Problem[];
}

export type Format = "esm" | "cjs";

/** `compilerOptions` as a tsconfig spells them. Paths are relative to the project's root. */
export type CompilerOptionsJson = Record<string, unknown>;

/** A solution-style tsconfig only lists other projects. */
export function isSolution(project: Project): boolean {
  return project.references.length > 0 && project.files.length + project.include.length === 0;
}
