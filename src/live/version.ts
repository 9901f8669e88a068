import type { Output } from "../compiler/results.js";
import { lineStarts } from "../loctable/lines.js";
import { type CompiledMap, frameLocator, type Locate } from "../runtime/frames.js";
import type { LocationFields } from "../runtime/location.js";
import { firstIndex } from "../syntax/search.js";

/** One version of a file, as the compiler gave it. Its map is decoded only if a position is wanted. */
export class Version {
  /** Without its id, which differs whenever anything does. */
  readonly code: string;
  readonly locations: readonly LocationFields[];
  private readonly json: string;
  private decoded: { locate: Locate; lines: number[]; id: string } | undefined = undefined;

  constructor({ code, map }: Output, locations: readonly LocationFields[]) {
    this.code = code.slice(0, code.lastIndexOf("//# srcdId="));
    this.locations = locations;
    this.json = map;
  }

  /** The source location of an offset in the code, and the end of its return address. */
  locate(offset: number): { fields: LocationFields; address: string } | undefined {
    const { locate, lines, id } = this.decode();
    const line = firstIndex(lines.length, (index) => lines[index]! > offset);
    const column = offset - lines[line - 1]! + 1;
    const fields = locate(line, column);
    return fields && { fields, address: `${line}:${column}#${id}` };
  }

  /** The physical position nearest to an offset. The linker's own lines have none of their own. */
  near(offset: number): { line: number; column: number } {
    const { lines } = this.decode();
    const later = lines.filter((start) => start > offset);
    const earlier = lines.filter((start) => start < offset).reverse();
    for (const each of [offset, ...later, ...earlier]) {
      const fields = this.locate(each)?.fields;
      if (fields)
        return {
          line: (fields.generated ?? fields).line,
          column: (fields.generated ?? fields).column,
        };
    }
    return { line: 1, column: 1 };
  }

  private decode(): NonNullable<Version["decoded"]> {
    if (this.decoded) return this.decoded;
    const map = JSON.parse(this.json) as CompiledMap;
    return (this.decoded = {
      locate: frameLocator(map),
      lines: lineStarts(this.code),
      id: map.x_srcd.id,
    });
  }
}
