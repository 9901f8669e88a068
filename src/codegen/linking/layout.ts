// What the linker wrote around a file's statements, as data. Live patching reads this, and so never
// has to parse the linker's text.
import type { StatementKind } from "../../syntax/analysis/top-level.js";
import { printHelpers } from "../lowering/emit-helpers.js";
import type { LinkedModule } from "./link-module.js";
import type { ModuleNames, Wiring } from "./module-printer.js";

/** Offsets are into the compiled code. */
export interface Span {
  start: number;
  end: number;
}

/**
 * The code of one top-level statement of the source. A lowering may have turned it into several
 * statements.
 */
export interface LaidStatement extends Span {
  kind: StatementKind;
  /** The values that the source declares there. */
  declares: string[];
}

/** All code outside `statements` is the linker's. */
export interface Layout extends Omit<Wiring, "loads"> {
  statements: LaidStatement[];
  /** The line that loads the table. It is empty in a file without one, and below any directive. */
  table: Span;
  /** Each module that is loaded, in order, with the number of `statements` above it. */
  loads: { specifier: string; isForEffect: boolean; after: number }[];
  /** By name, the declarations of one of TypeScript's helpers and of those that it calls. */
  helpers: Record<string, string>;
}

/** A cache: an edit inside a function leaves the names as they were. */
const declared = new WeakMap<ModuleNames, string[][]>();

function declaredBy(names: ModuleNames): string[][] {
  const byStatement =
    declared.get(names) ?? names.statements.map(({ scope }) => [...(scope.names?.keys() ?? [])]);
  declared.set(names, byStatement);
  return byStatement;
}

export function layoutOf(linked: LinkedModule, names: ModuleNames): Layout {
  const { code, frame, headPiece, statementPieces } = linked;
  let length = 0;
  const starts = [0, ...code.map((piece) => (length += piece.length))];
  const statements: LaidStatement[] = [];
  const above: number[] = [];
  const declarations = declaredBy(names);
  frame.rows.forEach(({ statement }, row) => {
    const piece = statementPieces[row]!;
    const { kind } = names.statements[statement]!;
    above[statement] = statements.length;
    if (piece < 0) return;
    const declares = declarations[statement]!;
    statements.push({ start: starts[piece]!, end: starts[piece + 1]!, kind, declares });
  });
  const start = starts[headPiece]!;
  return {
    ...frame.wiring,
    statements,
    table: { start, end: start + frame.tableLength },
    loads: frame.wiring.loads.map(({ specifier, isForEffect, statement }) => ({
      specifier,
      isForEffect,
      after: above[statement] ?? 0,
    })),
    helpers: Object.fromEntries(frame.helpers.map((name) => [name, printHelpers([name])])),
  };
}
