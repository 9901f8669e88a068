import type { Problem } from "../project/problems.js";

export interface TypeProblem extends Problem {
  /** TypeScript's number for it, such as 2322. */
  code?: number;
  /** The further lines of a message that explains itself, indented as TypeScript indents them. */
  details?: string[];
}

/** A type check has ended. It replaces the one before: `diagnostics` is all that is wrong. */
export interface CheckEvent {
  event: "check";
  /** How many diagnostics there are. */
  errors: number;
  diagnostics: TypeProblem[];
  ms: number;
}
