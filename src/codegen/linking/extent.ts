// Converts offsets in a unit to lines and columns, using each child's cached size.

import { Cursor, type Extent } from "../../loctable/lines.js";
import type { Unit } from "../../syntax/units/unit.js";

declare module "../../syntax/units/unit.js" {
  interface Derived {
    /** Cached. It must be cleared when anything inside the unit changes. */
    extent: Extent;
  }
}

/** The lines and columns that a unit's text takes up. */
export function extentOf(unit: Unit): Extent {
  return (unit.extent ??= advance(new Cursor(), unit, unit.length));
}

/** The position of an offset in a unit, without reading the text of any child before it. */
export function positionIn(unit: Unit, offset: number): Extent {
  return advance(new Cursor(), unit, offset);
}

function advance(cursor: Cursor, { chunks, children }: Unit, offset: number): Cursor {
  for (let index = 0; ; index++) {
    const chunk = chunks[index]!;
    if (offset <= chunk.length) return cursor.pass(chunk.slice(0, offset));
    const child = children[index]!;
    cursor.pass(chunk);
    offset -= chunk.length;
    if (offset < child.length) return advance(cursor, child, offset);
    cursor.skip(extentOf(child));
    offset -= child.length;
  }
}
