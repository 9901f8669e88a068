import type TS from "typescript";
import { ts } from "../syntax/typescript.js";

export interface Transformed {
  code: string;
  mappings: string;
  /** The names of the helpers that `code` calls. */
  helpers: string[];
}

type Helper = TS.UnscopedEmitHelper & { importName: string; dependencies?: Helper[] };

/** TypeScript's helpers by name, as each is first met. */
const helpers = new Map<string, Helper>();

/** Runs TypeScript's own transformers on a text. */
export function transform(text: string, options: TS.CompilerOptions, hasJsx: boolean): Transformed {
  const names: string[] = [];
  const collect = (file: TS.SourceFile): TS.SourceFile => {
    for (const helper of (ts.getEmitHelpers(file) ?? []) as Helper[]) {
      helpers.set(helper.importName, helper);
      names.push(helper.importName);
    }
    return file;
  };
  const { outputText, sourceMapText } = ts.transpileModule(text, {
    fileName: hasJsx ? "unit.tsx" : "unit.ts",
    compilerOptions: {
      ...options,
      sourceMap: true,
      noEmitHelpers: true,
      newLine: ts.NewLineKind.LineFeed,
    },
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    transformers: { after: [() => collect] },
  });
  return {
    code: outputText.slice(0, outputText.lastIndexOf("//# sourceMappingURL=")),
    mappings: (JSON.parse(sourceMapText!) as { mappings: string }).mappings,
    helpers: names,
  };
}

/** Makes TypeScript ask for each helper that srcd's own module code calls. */
const MODULE_HELPERS =
  'import a from "a"; import * as b from "b"; export * from "c"; import(a, b);';

/** The declarations of these helpers and of those that they call, in a fixed order. */
export function printHelpers(names: string[]): string {
  if (names.some((name) => !helpers.has(name))) {
    const options = {
      module: ts.ModuleKind.CommonJS,
      rewriteRelativeImportExtensions: true,
      verbatimModuleSyntax: true,
    };
    transform(MODULE_HELPERS, options, false);
  }
  const needed = new Map<string, string>();
  const add = (helper: Helper): void => {
    needed.set(helper.importName, helper.text);
    helper.dependencies?.forEach(add);
  };
  for (const name of names) add(helpers.get(name)!);
  return [...needed.keys()]
    .sort()
    .map(
      (name) =>
        `${needed
          .get(name)!
          .trim()
          .replace(/\r?\n {1,12}/g, "\n")}\n`,
    )
    .join("");
}
