import type TS from "typescript";
import type { Dialect } from "../syntax/parsing/dialect.js";
import { ts } from "../syntax/parsing/typescript.js";

export interface Options extends TS.CompilerOptions {
  /**
   * Without `esModuleInterop`, whether a default import of a module with no `default` gives the
   * module itself.
   */
  defaultImportFallback?: boolean;
}

/** The options that shape one file's code, with TypeScript's defaults applied. */
export interface Settings {
  dialect: Dialect;
  commonjs: boolean;
  /** Whether `import()` becomes `require()`. Node's own module kinds keep it. */
  lowersImportCall: boolean;
  interop: boolean;
  defaultImportFallback: boolean;
  /** Whether an import that no value uses is kept. */
  keepsImports: boolean;
  /** Whether the file is a module even with no `import` or `export`. */
  isAlwaysModule: boolean;
  isStrict: boolean;
  /** Whether `import x = require()` in an ES module needs `createRequire`. */
  createsRequire: boolean;
  /** What `.tsx` becomes in a relative specifier, under `rewriteRelativeImportExtensions`. */
  rewritesTsxTo: ".js" | ".jsx" | undefined;
  emitsHelpers: boolean;
  allowsTopLevelSites: boolean;
  /** Whether specifiers become paths that Node can follow. */
  rewritesPaths: boolean;
  /** For TypeScript's transformers. */
  lowering: TS.CompilerOptions;
}

/** TypeScript's own defaults, which it exports without declaring. */
const computed = ts as unknown as {
  getEmitScriptTarget(options: TS.CompilerOptions): TS.ScriptTarget;
  getEmitModuleKind(options: TS.CompilerOptions): TS.ModuleKind;
  getEmitModuleDetectionKind(options: TS.CompilerOptions): TS.ModuleDetectionKind;
  getUseDefineForClassFields(options: TS.CompilerOptions): boolean;
  getESModuleInterop(options: TS.CompilerOptions): boolean;
};

function scriptKindOf(file: string): TS.ScriptKind {
  if (file.endsWith(".tsx")) return ts.ScriptKind.TSX;
  return /\.(?:[cm]?js|jsx)$/.test(file) ? ts.ScriptKind.JSX : ts.ScriptKind.TS;
}

export function settingsFor(
  file: string,
  format: "esm" | "cjs",
  options: Options,
  own: Pick<Settings, "allowsTopLevelSites" | "rewritesPaths">,
): Settings {
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource, reactNamespace } = options;
  const { experimentalDecorators, emitDecoratorMetadata } = options;
  const scriptKind = scriptKindOf(file);
  const isJavaScript = scriptKind === ts.ScriptKind.JSX;
  const target = Math.max(computed.getEmitScriptTarget(options), ts.ScriptTarget.ES2015);
  const useDefineForClassFields = computed.getUseDefineForClassFields(options);
  const module = computed.getEmitModuleKind(options);
  const isNodeKind = module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
  const lowersJsx = !!jsx && jsx !== ts.JsxEmit.Preserve && jsx !== ts.JsxEmit.ReactNative;
  const detection = computed.getEmitModuleDetectionKind(options);
  return {
    dialect: {
      scriptKind,
      target,
      lowersFields: target < ts.ScriptTarget.ES2022 || !useDefineForClassFields,
      lowersJsx,
      legacyDecorators: !!experimentalDecorators,
      metadata: !!experimentalDecorators && !!emitDecoratorMetadata,
    },
    commonjs: format === "cjs",
    lowersImportCall: format === "cjs" && !isNodeKind && module !== ts.ModuleKind.Preserve,
    interop: computed.getESModuleInterop(options),
    defaultImportFallback: !!options.defaultImportFallback,
    keepsImports: isJavaScript || !!options.verbatimModuleSyntax,
    isAlwaysModule:
      /\.(?:mts|mjs|cts)$/.test(file) ||
      (isNodeKind && format === "esm") ||
      (!isJavaScript && detection === ts.ModuleDetectionKind.Force),
    isStrict: options.alwaysStrict !== false,
    createsRequire: module !== ts.ModuleKind.Preserve,
    rewritesTsxTo: !options.rewriteRelativeImportExtensions
      ? undefined
      : jsx === ts.JsxEmit.Preserve
        ? ".jsx"
        : ".js",
    emitsHelpers: !options.noEmitHelpers || !!options.importHelpers,
    ...own,
    lowering: {
      target,
      module: ts.ModuleKind.ESNext,
      jsx: lowersJsx ? jsx : ts.JsxEmit.Preserve,
      jsxFactory,
      jsxFragmentFactory,
      jsxImportSource,
      reactNamespace,
      experimentalDecorators,
      emitDecoratorMetadata,
      useDefineForClassFields,
      strictNullChecks: options.strictNullChecks ?? options.strict ?? true,
      isolatedModules: true,
      noEmitHelpers: true,
      newLine: ts.NewLineKind.LineFeed,
    },
  };
}
