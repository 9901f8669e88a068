import { extentOf } from "../codegen/linking/extent.js";
import { OwnLines } from "../codegen/linking/own-lines.js";
import { Cursor, type Extent } from "../loctable/lines.js";
import { hex } from "../syntax/text/hash.js";
import { isFunction, type Unit } from "../syntax/units/unit.js";
import type { FunctionUnit, Position } from "./results.js";

/**
 * The function units in a unit that has been linked. `start` is its offset and `at` its position.
 */
export function functionUnitsOf(unit: Unit, start: number, at: Extent): FunctionUnit[] {
  const lines = new OwnLines(unit, at.column);
  const children = unit.children.flatMap((child, index) => {
    const { line, column } = lines.children[index]!;
    return functionUnitsOf(child, start + unit.starts[index]!, { line: at.line + line, column });
  });
  if (!isFunction(unit.shape)) return children;
  const { code, enclosing, firstSite, sites } = unit.linked!;
  return [
    {
      name: enclosing.fnName,
      kind: unit.shape.form as FunctionUnit["kind"],
      start,
      end: start + unit.length,
      from: fromOne(at),
      to: fromOne(new Cursor().skip(at).skip(extentOf(unit))),
      hash: hex(unit.hash),
      code,
      sites: sites.map((_, index) => firstSite + index),
      children,
    },
  ];
}

function fromOne({ line, column }: Extent): Position {
  return { line: line + 1, column: column + 1 };
}
