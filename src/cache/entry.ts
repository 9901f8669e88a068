// The one format in which a compiled file is cached: a line of JSON, and then its long texts.
//
// To add a field, put it in `Entry` and fill it in `entryOf`, which every command uses; its callers
// have the source's text, if you need that. The field is stored as JSON, and comes back from
// `CachedFiles.read`. It needs no migration, since a key includes a hash of this folder's code
// (version.ts). test/cache/entries.test.ts compares hits with fresh compiles.
import type { Compiler } from "../compiler/compiler.js";
import type { Diagnostic, OutputPieces } from "../compiler/results.js";
import type { Question, Surface } from "../compiler/surface.js";
import type { Store } from "./store.js";

/**
 * Its key covers all that is the file's own: its text, name and placement, the options and srcd's
 * code. `surface` depends on nothing else. The rest holds while `questions` get the same answers.
 */
export interface Entry {
  /** Absent after an error, and such an entry is never stored. */
  output: OutputPieces | undefined;
  diagnostics: Diagnostic[];
  surface: Surface | undefined;
  questions: [Question, string][];
  /** What a front end adds, as `live/supervisor/versions.ts` does. The texts stay undecoded. */
  extra?: { fields: object; texts: Buffer[] } | undefined;
}

/** Of a file that the compiler holds. */
export function entryOf(compiler: Compiler, file: string): Entry {
  return {
    output: compiler.pieces(file),
    diagnostics: compiler.diagnostics(file),
    surface: compiler.surface(file),
    questions: compiler.questions(file),
  };
}

type Head = Omit<Entry, "output" | "extra"> & { fields?: object | undefined };

export function readEntry(store: Store, key: string): Entry | undefined {
  const stored = store.readWithTexts<Head>(key);
  if (!stored) return undefined;
  const { fields, ...rest } = stored.value;
  const [code, map, table, ...texts] = stored.texts as [Buffer, Buffer, Buffer, ...Buffer[]];
  let decoded: string[] | undefined;
  const output = {
    get code(): string[] {
      return (decoded ??= [code.toString()]);
    },
    map: () => [map.toString()],
    table: table.length > 0 ? table.toString() : undefined,
  };
  return { ...rest, output, extra: fields && { fields, texts } };
}

export function writeEntry(store: Store, key: string, { output, extra, ...rest }: Entry): void {
  if (!output) return;
  const head: Head = { ...rest, fields: extra?.fields };
  const texts = [output.code.join(""), output.map().join(""), output.table ?? ""];
  store.writeWithTexts(key, head, [
    ...texts.map((text) => Buffer.from(text)),
    ...(extra?.texts ?? []),
  ]);
}
