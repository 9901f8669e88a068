import type TS from "typescript";
import type { LiveFile } from "../code/live-file.js";
import { readFunction, type ParsedCode } from "../code/read.js";
import type { CodeFunction } from "../code/tree.js";
import type { UnitId } from "../protocol.js";

export interface Located {
  file: LiveFile;
  unit: CodeFunction;
}

export const idOf = ({ file, unit }: Located): UnitId => [file.key, unit.identity.id];

/** One function, parsed again: the tree of units keeps no syntax. */
export interface FunctionSyntax {
  node: TS.FunctionLikeDeclaration;
  reading: ParsedCode;
}

export function syntaxOf(unit: CodeFunction, code: string): FunctionSyntax | undefined {
  const found = readFunction(code, unit, unit.end);
  return found && { node: found.reading.functions.get(found.unit)!, reading: found.reading };
}
