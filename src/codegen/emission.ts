import type TS from "typescript";
import type { Draft } from "../syntax/units/draft.js";
import type { BodyProblem, Need } from "./body.js";
import type { Edits } from "./edits.js";
import type { Settings } from "./settings.js";
import type { Surroundings } from "./surroundings.js";

/** The state of compiling one unit, which each step adds to. */
export interface Emission {
  draft: Draft;
  surroundings: Surroundings;
  settings: Settings;
  /** The edits to the draft's text. */
  edits: Edits;
  ownOffset(position: number): number;
  /** Whether the unit, as edited, needs more than its types erased. */
  lowers: boolean;
  sites: number[];
  needs: Set<Need>;
  problems: BodyProblem[];
}

export function report(emission: Emission, node: TS.Node, message: string): void {
  const start = emission.edits.startOf(node);
  const offset = emission.ownOffset(start);
  emission.problems.push({ start: offset, end: emission.ownOffset(node.end), message });
}
