/** A distance through text, or a position from its start. Both numbers count from 0. */
export interface Extent {
  readonly line: number;
  readonly column: number;
}

/** As JavaScript, and so V8, ends lines. */
const LINE_END = /\r\n?|[\n\u2028\u2029]/g;

const RARE_LINE_END = /[\r\u2028\u2029]/;

/** The offset at which the next line after `position` starts, or `Infinity`. */
export function nextLineStart(text: string, position: number): number {
  LINE_END.lastIndex = position;
  return LINE_END.test(text) ? LINE_END.lastIndex : Infinity;
}

export function lineStarts(text: string): number[] {
  const starts: number[] = [];
  for (let start = 0; start !== Infinity; start = nextLineStart(text, start)) starts.push(start);
  return starts;
}

/** A position that moves forward through text. */
export class Cursor implements Extent {
  line: number = 0;
  column: number;

  constructor(column: number = 0) {
    this.column = column;
  }

  pass(text: string): this {
    if (text === "") return this;
    let start = 0;
    if (RARE_LINE_END.test(text)) {
      for (let next; (next = nextLineStart(text, start)) !== Infinity; start = next) this.line++;
    } else {
      for (let next; (next = text.indexOf("\n", start) + 1) > 0; start = next) this.line++;
    }
    this.column = start === 0 ? this.column + text.length : text.length - start;
    return this;
  }

  skip({ line, column }: Extent): this {
    this.line += line;
    this.column = line === 0 ? this.column + column : column;
    return this;
  }
}
