import type { LocationFields } from "./location.js";
import { segmentFinder } from "./segments.js";

/** A source map as srcd writes it. */
export interface CompiledMap {
  mappings: string;
  x_srcd: {
    /** A hash of the compiled code. */
    id: string;
    module: string;
    /** `SourceLocation.file` for each of the map's sources. The first is the one compiled. */
    files: string[];
    output: string;
    root?: string;
    /** For each edge of a function: lines since the last edge, column, and a name or 0 at its end. */
    functions: (number | string)[];
    /** The mappings to the file that was compiled, where `mappings` lead to other files. */
    physical?: string;
  };
}

/** Takes a line and column from 1, as a stack frame has them. */
export type Locate = (line: number, column: number) => LocationFields | undefined;

/** Makes the function from a position in compiled code to its source location. */
export function frameLocator(map: CompiledMap): Locate {
  const { module, files, functions, physical } = map.x_srcd;

  function functionAt(line: number, column: number): { name: string; line: number } {
    const open = [{ name: "<module>", line: 0 }];
    for (let i = 0, at = 0; i < functions.length; i += 3) {
      at += functions[i] as number;
      if (at > line || (at === line && (functions[i + 1] as number) > column)) break;
      const name = functions[i + 2];
      if (typeof name === "string") open.push({ name, line: at });
      else open.pop();
    }
    return open[open.length - 1]!;
  }

  const logical = segmentFinder(map.mappings);
  const compiled = physical ? segmentFinder(physical) : logical;
  return (line, column) => {
    const segment = logical(line - 1, column - 1);
    if (!segment) return undefined;
    const [, source, sourceLine, sourceColumn] = segment;
    const [, , ownLine, ownColumn] = physical ? compiled(line - 1, column - 1)! : segment;
    const around = functionAt(ownLine, ownColumn);
    const fields = {
      module,
      file: files[source]!,
      fnName: around.name,
      line: sourceLine + 1,
      column: sourceColumn + 1,
      lineInFunction: ownLine - around.line,
    };
    if (source === 0) return fields;
    const generated = { file: files[0]!, line: ownLine + 1, column: ownColumn + 1 };
    return Object.assign(fields, { generated });
  };
}
