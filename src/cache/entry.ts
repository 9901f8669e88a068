import type { Compiler } from "../compiler/compiler.js";
import type { Diagnostic, Output, OutputPieces } from "../compiler/results.js";
import type { Question, Surface } from "../compiler/surface.js";
import type { Store } from "./store.js";

/**
 * Keyed by all that is the file's own: its text, name and placement, the options and srcd's code.
 * `surface` depends on nothing else. The rest holds while `questions` get the same answers.
 */
export interface Entry {
  /** Absent after an error, and such an entry is never stored. */
  output: Output | undefined;
  diagnostics: Diagnostic[];
  surface: Surface | undefined;
  questions: [Question, string][];
}

/** Of a file that the compiler holds. */
export function entryOf(compiler: Compiler, file: string): Entry {
  return {
    output: compiler.output(file),
    diagnostics: compiler.diagnostics(file),
    surface: compiler.surface(file),
    questions: compiler.questions(file),
  };
}

export function piecesOf({ code, map, table }: Output): OutputPieces {
  return { code: [code], map: () => [map], table };
}

export function readEntry(store: Store, key: string): Entry | undefined {
  const stored = store.readWithTexts<Omit<Entry, "output">>(key);
  if (!stored) return undefined;
  const [code, map, table] = stored.texts.map(String) as [string, string, string?];
  return { ...stored.value, output: table === undefined ? { code, map } : { code, map, table } };
}

export function writeEntry(store: Store, key: string, { output, ...rest }: Entry): void {
  if (!output) return;
  const texts = [output.code, output.map, output.table].filter((text) => text !== undefined);
  store.writeWithTexts(
    key,
    rest,
    texts.map((text) => Buffer.from(text)),
  );
}
