// Records where functions start and end, so that a stack frame can be given its function's name. A
// function `f` from line 1, column 0 to line 3, column 1, all counted from 0, is encoded as:
//
//   [1,0,"f",2,1,0]

/**
 * Where one unit's functions start and end, encoded as a map's `x_srcd.functions` has them: three
 * items for each edge, which are the lines since the last edge, the column, and the name of the
 * function that starts there or `0` where one ends. As with mappings, only the first number
 * depends on where the unit is.
 */
export interface FunctionEdges {
  firstLine: number;
  lastLine: number;
  rest: string;
}

export class EdgeWriter {
  #firstLine: number | undefined = undefined;
  #line: number = 0;
  readonly #parts: string[] = [];

  add(line: number, column: number, name: string | undefined): void {
    this.#moveTo(line, `,${column},${name === undefined ? 0 : JSON.stringify(name)}`);
  }

  append({ firstLine, lastLine, rest }: FunctionEdges, line: number): void {
    this.#moveTo(line + firstLine, rest);
    this.#line = line + lastLine;
  }

  finish(): FunctionEdges | undefined {
    const lastLine = this.#line;
    const firstLine = this.#firstLine;
    return firstLine === undefined
      ? undefined
      : { firstLine, lastLine, rest: this.#parts.join("") };
  }

  #moveTo(line: number, text: string): void {
    if (this.#firstLine === undefined) this.#firstLine = line;
    else this.#parts.push(`,${line - this.#line}`);
    this.#parts.push(text);
    this.#line = line;
  }
}

export function encodeEdges(edges: FunctionEdges | undefined): string {
  return edges ? `[${edges.firstLine}${edges.rest}]` : "[]";
}
