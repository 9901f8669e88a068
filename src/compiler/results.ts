/** Lines and columns count from 1; columns count UTF-16 units. */
export interface Position {
  line: number;
  column: number;
}

export interface FilePosition extends Position {
  file: string;
}

export interface Diagnostic extends FilePosition {
  severity: "error" | "warning";
  message: string;
  /** The physical position, where a `#line` directive or an input map gave the one above. */
  generated?: FilePosition;
  /** UTF-16 offsets into the text that the compiler was given. */
  start: number;
  end: number;
}

/** Replaces the UTF-16 range from `start` to `end`. */
export interface TextEdit {
  start: number;
  end: number;
  text: string;
}

/** The work that one change caused. */
export interface Update {
  file: string;
  /** Every function that went through the compiler, and `<module>` for top-level code. */
  compiled: string[];
  /** How many functions had their offsets patched. */
  moved: number;
  /** All of the file's current problems. With an error, the last good output stays. */
  diagnostics: Diagnostic[];
  /** Other files whose output changed because they depend on what this one exports. */
  dependents: Update[];
}

export interface Output {
  code: string;
  map: string;
  /** A JavaScript module that `code` imports. Absent when the file needs none. */
  table?: string;
}

/** An `Output` before it is joined. It stays as it is when the file changes again. */
export interface OutputPieces {
  /** The compiler's last piece is the comments that name the code's id and its map. */
  code: readonly string[];
  /** Made when it is asked for, which a patch seldom does. */
  map(): readonly string[];
  table: string | undefined;
}

/** A function that compiles alone. Its positions are physical, whatever a `#line` says. */
export interface FunctionUnit {
  /** As `SourceLocation.fnName`. */
  name: string;
  /** `method` is in an object and `member` in a class. A `body` leaves its head to its holder. */
  kind: "declaration" | "expression" | "arrow" | "method" | "member" | "field" | "body";
  /** UTF-16 offsets, which do not count a byte-order mark. */
  start: number;
  end: number;
  from: Position;
  to: Position;
  /** A hash of its own text, without the functions inside it. */
  hash: string;
  /** Its compiled code, including the functions inside it. */
  code: string;
  /** The indexes in the file's table of the sites in `code`. */
  sites: number[];
  children: FunctionUnit[];
}
