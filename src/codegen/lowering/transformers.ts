// Runs TypeScript's transformers on a text. For the target ES2019:
//
//   a ?? b;   gives   { code: "a !== null && a !== void 0 ? a : b;\n", mappings: […], helpers: [] }

import { decode } from "@jridgewell/sourcemap-codec";
import type TS from "typescript";
import { parse } from "../../syntax/parsing/parse.js";
import { ts } from "../../syntax/parsing/typescript.js";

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
  setParentRecursive(file: TS.SourceFile, incremental: false): void;
  createTextWriter(newLine: string): { getText(): string };
};

const NEEDS_CHECKER = Symbol("needs a checker");

/**
 * Runs TypeScript's own transformers on a text. Making a type checker takes longer than all the
 * rest, and JSX and most newer syntax never ask it anything, so it is first tried without one.
 * `isBound` says that the text has enums or namespaces, whose transformer reads the binder's tables
 * directly.
 */
export function transform(
  text: string,
  given: TS.CompilerOptions,
  hasJsx: boolean,
  isBound: boolean,
): Transformed {
  const options = {
    ...given,
    isolatedModules: true,
    noEmitHelpers: true,
    newLine: ts.NewLineKind.LineFeed,
  };
  try {
    if (!isBound) return withoutChecker(text, options, hasJsx);
  } catch (error) {
    if (error !== NEEDS_CHECKER) throw error;
  }
  return withChecker(text, options, hasJsx);
}

function helpersOf(file: TS.SourceFile): EmitHelper[] {
  return (ts.getEmitHelpers(file) ?? []) as EmitHelper[];
}

function withChecker(text: string, options: TS.CompilerOptions, hasJsx: boolean): Transformed {
  let helpers: EmitHelper[] = [];
  const collect = (file: TS.SourceFile): TS.SourceFile => {
    helpers = helpersOf(file);
    return file;
  };
  const { outputText, sourceMapText } = ts.transpileModule(text, {
    fileName: hasJsx ? "unit.tsx" : "unit.ts",
    compilerOptions: { ...options, sourceMap: true },
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    transformers: { after: [() => collect] },
  });
  const lines = decode((JSON.parse(sourceMapText!) as { mappings: string }).mappings);
  return {
    code: outputText.slice(0, outputText.lastIndexOf("//# sourceMappingURL=")),
    mappings: lines.flatMap((segments, line) =>
      segments.flatMap((each) => [line, each[0], each[2]!, each[3]!]),
    ),
    helpers,
  };
}

function withoutChecker(text: string, options: TS.CompilerOptions, hasJsx: boolean): Transformed {
  const { file } = parse(text, { scriptKind: hasJsx ? ts.ScriptKind.TSX : ts.ScriptKind.TS });
  internal.setParentRecursive(file, false);
  // The last transformer is for imports and exports, which the linker prints instead.
  const all = internal.getTransformers(options).scriptTransformers.slice(0, -1);
  // The class fields transformer needs the checker for every class, even one that it leaves
  // unchanged.
  const keepsFields = options.useDefineForClassFields && options.target! >= ts.ScriptTarget.ES2022;
  const skipsFields = keepsFields && !/@|\baccessor\b/.test(text);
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
  return { code: writer.getText(), mappings, helpers: helpersOf(transformed) };
}

/** Knows the JSX factories, and gives up at any other question. */
function resolverFor(file: TS.SourceFile, options: TS.CompilerOptions): object {
  const { pragmas } = file as unknown as {
    pragmas: Map<string, { arguments: { factory: string } }>;
  };
  const entity =
    (pragma: string, configured: string | undefined) => (): TS.EntityName | undefined => {
      const name = [pragmas.get(pragma)].flat()[0]?.arguments.factory ?? configured;
      return name === undefined ? undefined : ts.parseIsolatedEntityName(name, options.target!);
    };
  const known: Record<string | symbol, unknown> = {
    getJsxFactoryEntity: entity("jsx", options.jsxFactory),
    getJsxFragmentFactoryEntity: entity("jsxfrag", options.jsxFragmentFactory),
  };
  return new Proxy(known, {
    get(_, method) {
      if (method in known) return known[method];
      throw NEEDS_CHECKER;
    },
  });
}
