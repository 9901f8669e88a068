// What srcd and its checking process say to each other. Paths are absolute.
import type { CompilerOptionsJson } from "../project/project.js";
import type { TypeProblem } from "./events.js";

/** The process's one argument, as JSON. */
export interface CheckOptions {
  configFile: string;
  /** What the command line overrides. */
  compilerOptions?: CompilerOptionsJson | undefined;
  /** Whether to write the declarations that a tsconfig asks for. */
  declarations: boolean;
  /** Whether to check again whenever a file changes. */
  watch: boolean;
  poll?: boolean | undefined;
}

/** srcd has now seen this many saves. */
export interface CheckMessage {
  saves: number;
}

export interface CheckResult {
  /** The last notice that had come when the check began. */
  saves: number;
  /** Equal in two results if no file changed between them. */
  revision: number;
  problems: TypeProblem[];
  ms: number;
}
