// Runs TypeScript's transformers on a text. For the target ES2019:
//
//   a ?? b;   gives   { code: "a !== null && a !== void 0 ? a : b;\n", mappings: […], helpers: [] }

import type TS from "typescript";
import { ts } from "../../syntax/parsing/typescript.js";
import { bind, parseWithParents, resolverFor, usingChecker } from "./resolver.js";

export type EmitHelper = TS.UnscopedEmitHelper & {
  importName: string;
  dependencies?: EmitHelper[];
};

export interface Transformed {
  code: string;
  /** Four numbers for each mapping: the line and column in `code`, then those in the text. */
  mappings: number[];
  /** The helpers that `code` calls but does not declare. */
  helpers: EmitHelper[];
}

/**
 * The functions that `tsc` itself runs. They are exported but not declared, and 6.0 is the last
 * TypeScript written in JavaScript.
 */
const internal = ts as unknown as {
  getTransformers(options: TS.CompilerOptions): { scriptTransformers: unknown[] };
  transformNodes(
    resolver: object,
    host: undefined,
    factory: TS.NodeFactory,
    options: TS.CompilerOptions,
    files: TS.SourceFile[],
    transformers: unknown[],
    allowDtsFiles: false,
  ): TS.TransformationResult<TS.SourceFile>;
  transformClassFields: unknown;
  createTextWriter(newLine: string): { getText(): string };
};

/** `isBound` says that the text may have enums or namespaces. */
export function transform(
  text: string,
  options: TS.CompilerOptions,
  hasJsx: boolean,
  isBound: boolean,
): Transformed {
  const file = parseWithParents(text, hasJsx);
  if (isBound) bind(file, options);
  return usingChecker(() => transformFile(file, options));
}

function transformFile(file: TS.SourceFile, options: TS.CompilerOptions): Transformed {
  // The last transformer is for imports and exports, which the linker prints instead.
  const all = internal.getTransformers(options).scriptTransformers.slice(0, -1);
  // The class fields transformer needs the checker for every class, even one that it leaves
  // unchanged.
  const keepsFields = options.useDefineForClassFields && options.target! >= ts.ScriptTarget.ES2022;
  const skipsFields = keepsFields && !/@|\baccessor\b/.test(file.text);
  const transformers = all.filter((each) => !skipsFields || each !== internal.transformClassFields);
  const resolver = resolverFor(file, options);
  const result = internal.transformNodes(
    resolver,
    undefined,
    ts.factory,
    options,
    [file],
    transformers,
    false,
  );
  const [transformed] = result.transformed as [TS.SourceFile];

  const mappings: number[] = [];
  const generator = {
    addSource: () => 0,
    addMapping: (
      line: number,
      column: number,
      _: number,
      sourceLine: number,
      sourceColumn: number,
    ) => mappings.push(line, column, sourceLine, sourceColumn),
  };
  const writer = internal.createTextWriter("\n");
  const printer = ts.createPrinter({ ...options, sourceMap: true } as TS.PrinterOptions, {
    onEmitNode: result.emitNodeWithNotification,
    isEmitNotificationEnabled: result.isEmitNotificationEnabled,
    substituteNode: result.substituteNode,
  });
  (printer as unknown as { writeFile(...args: unknown[]): void }).writeFile(
    transformed,
    writer,
    generator,
  );
  const helpers = (ts.getEmitHelpers(transformed) ?? []) as EmitHelper[];
  return { code: writer.getText(), mappings, helpers };
}
