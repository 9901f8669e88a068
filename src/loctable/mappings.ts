// Source-map segments are delta-encoded, so a run of them reads the same wherever it is put: only
// its first segment depends on what precedes it. A library's encoder takes a whole map at a time.
// For a unit, `add(0, 0, 0, 0)` and then `add(0, 9, 0, 9)` give:
//
//   { first: [0, 0, 0, 0], last: [0, 9, 0, 9], rest: ",SAAS" }

export type Segment = [
  generatedLine: number,
  generatedColumn: number,
  line: number,
  column: number,
];

/**
 * The mappings of one unit. Lines count from the unit's first, and so do generated columns on that
 * line. Source columns are the file's.
 */
export interface Mappings {
  first: Segment;
  last: Segment;
  /** Every segment after the first, encoded. */
  rest: string;
}

const DIGITS = Buffer.from("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const COMMA = 0x2c;
const SEMICOLON = 0x3b;
/** Four numbers of at most seven digits, and a separator. */
const LONGEST_SEGMENT = 29;

/** Up to this many bytes, as between two statements, a loop is quicker than a call into Node. */
const SHORT = 12;

/** Shared, so only one writer may be at work at a time. */
const bytes = Buffer.allocUnsafe(1 << 16);

export class MappingWriter {
  readonly #isWholeFile: boolean;
  #first: Segment | undefined = undefined;
  readonly #parts: string[] = [];
  #length: number = 0;
  #generatedLine: number = 0;
  #generatedColumn: number = 0;
  #line: number = 0;
  #column: number = 0;

  /**
   * A unit's first segment is held back, since its encoding depends on what precedes the unit. A
   * file's is not.
   */
  constructor({ isWholeFile }: { isWholeFile: boolean }) {
    this.#isWholeFile = isWholeFile;
  }

  add(generatedLine: number, generatedColumn: number, line: number, column: number): void {
    const isFirst = this.#first === undefined;
    if (isFirst) this.#first = [generatedLine, generatedColumn, line, column];
    if (!isFirst || this.#isWholeFile) {
      if (generatedLine !== this.#generatedLine) this.#generatedColumn = 0;
      else if (!isFirst) bytes[this.#length++] = COMMA;
      for (let at = this.#generatedLine; at < generatedLine; at++) {
        bytes[this.#length++] = SEMICOLON;
        if (this.#length > bytes.length - LONGEST_SEGMENT) this.#flush();
      }
      this.#number(generatedColumn - this.#generatedColumn);
      this.#number(0);
      this.#number(line - this.#line);
      this.#number(column - this.#column);
      if (this.#length > bytes.length - LONGEST_SEGMENT) this.#flush();
    }
    this.#generatedLine = generatedLine;
    this.#generatedColumn = generatedColumn;
    this.#line = line;
    this.#column = column;
  }

  /** Adds a unit's mappings, given where its code starts and the source line where it starts. */
  append(
    { first, last, rest }: Mappings,
    generatedLine: number,
    generatedColumn: number,
    line: number,
  ): void {
    const firstColumn = first[0] === 0 ? generatedColumn + first[1] : first[1];
    this.add(generatedLine + first[0], firstColumn, line + first[2], first[3]);
    this.#flush();
    this.#parts.push(rest);
    this.#generatedLine = generatedLine + last[0];
    this.#generatedColumn = last[0] === 0 ? generatedColumn + last[1] : last[1];
    this.#line = line + last[2];
    this.#column = last[3];
  }

  /** What has been written, to be joined. */
  pieces(): string[] {
    this.#flush();
    return this.#parts;
  }

  finish(): Mappings | undefined {
    const last: Segment = [this.#generatedLine, this.#generatedColumn, this.#line, this.#column];
    return this.#first && { first: this.#first, last, rest: this.pieces().join("") };
  }

  #number(value: number): void {
    let rest = value < 0 ? (-value << 1) | 1 : value << 1;
    for (; rest > 31; rest >>>= 5) bytes[this.#length++] = DIGITS[(rest & 31) | 32]!;
    bytes[this.#length++] = DIGITS[rest]!;
  }

  #flush(): void {
    const length = this.#length;
    let text = length > SHORT ? bytes.toString("latin1", 0, length) : "";
    for (let index = text.length; index < length; index++)
      text += String.fromCharCode(bytes[index]!);
    if (length > 0) this.#parts.push(text);
    this.#length = 0;
  }
}
