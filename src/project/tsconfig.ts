// The one file of src/project that loads TypeScript. Reach it through load.ts, or by `import()`.
import type TypeScript from "typescript";
import { ts } from "../syntax/parsing/typescript.js";
import { ConfigSource } from "./config-source.js";
import { isNodeModule, withVersion5Defaults } from "./defaults.js";
import { disk, type Files } from "./files.js";
import { findTypeScript } from "./installed.js";
import { absolute, folderOf } from "./paths.js";
import { ConfigError } from "./problems.js";
import type { CompilerOptionsJson, Format, Project } from "./project.js";
import { respelled } from "./spelling.js";

/** Stands in for a missing tsconfig.json. */
const DEFAULT_CONFIG = JSON.stringify({
  compilerOptions: {
    target: "es2022",
    module: "nodenext",
    jsx: "react-jsx",
    rewriteRelativeImportExtensions: true,
  },
});

const DEFAULT_OUT_DIR = "dist";

/**
 * Reads the tsconfig at an absolute path, or gives the defaults if there is none.
 *
 * @throws {ConfigError}
 */
export function readTsconfig(
  configFile: string,
  overrides: CompilerOptionsJson = {},
  view: Files = disk,
): Project {
  const root = folderOf(configFile);
  const exists = view.exists(configFile);
  const source = new ConfigSource(ts, view, configFile, exists ? undefined : DEFAULT_CONFIG);
  const parsed = source.parse(convertOverrides(overrides, root));
  const isVersion5 = exists && parseInt(findTypeScript(root, view).version) < 6;
  const options = isVersion5 ? withVersion5Defaults(parsed.options) : parsed.options;

  const paths = (key: string): string[] | undefined =>
    (parsed.raw[key] as unknown[] | null | undefined)
      ?.filter((spec) => typeof spec === "string")
      .map((spec) => absolute(root, spec.replace(/^\$\{configDir\}/i, "./").replaceAll("\\", "/")));
  const files = paths("files");
  const outDir = absolute(root, options.outDir ?? DEFAULT_OUT_DIR);
  const rootDir = options.rootDir ?? (options.composite ? root : undefined);
  const references = (parsed.projectReferences ?? []).map((reference) => {
    const file = absolute(ts.resolveProjectReferencePath(reference));
    if (!view.exists(file)) source.missingReference(reference.originalPath ?? file, file);
    return file;
  });
  warnOfUnsupported(source, options);
  const srcd = source.srcdKey();
  source.throwErrors();

  const project: Project = {
    root,
    configFile: exists ? configFile : undefined,
    configFiles: source.filesRead(),
    options,
    srcd,
    files: files ?? [],
    include: paths("include") ?? (files ? [] : [absolute(root, "**/*")]),
    exclude: paths("exclude") ?? [outDir, options.declarationDir ?? []].flat(),
    references,
    allowJs: options.allowJs ?? options.checkJs ?? false,
    resolveJsonModule: options.resolveJsonModule ?? resolvesJsonByDefault(options),
    rootDir: rootDir && absolute(root, rootDir),
    outDir,
    sourceMap: options.inlineSourceMap ? "inline" : options.sourceMap === false ? "none" : "file",
    preserveJsx: options.jsx === ts.JsxEmit.Preserve,
    // CommonJS cannot run in a package of ES modules, so a mere default does not ask for it there.
    formats: { ...formatsOf(options), module: formatsOf(parsed.options).module },
    warnings: source.warnings(),
  };
  // A project fresh from here and one from a cache must not differ, not even by `undefined`.
  return respelled(JSON.parse(JSON.stringify(project)) as Project);
}

function convertOverrides(json: CompilerOptionsJson, root: string): TypeScript.CompilerOptions {
  const { options, errors } = ts.convertCompilerOptionsFromJson(json, root);
  const fatal = errors.filter((error) => !ConfigSource.isUnknownOption(error));
  if (fatal.length > 0) {
    const messages = fatal.map((error) => ts.flattenDiagnosticMessageText(error.messageText, " "));
    throw new ConfigError(messages.join("\n"));
  }
  return options.paths ? { ...options, pathsBasePath: root } : options;
}

function warnOfUnsupported(source: ConfigSource, options: TypeScript.CompilerOptions): void {
  const { AMD, UMD, System } = ts.ModuleKind;
  if (options.module === AMD || options.module === UMD || options.module === System) {
    const name = ts.ModuleKind[options.module];
    source.warnOfOption("module", `srcd does not write ${name} modules; it writes CommonJS.`);
  }
  if (options.outFile) {
    source.warnOfOption("outFile", `srcd ignores "outFile"; it writes one file for each source.`);
  }
}

function resolvesJsonByDefault(options: TypeScript.CompilerOptions): boolean {
  const { module, moduleResolution } = options;
  if (module === ts.ModuleKind.Node20 || module === ts.ModuleKind.NodeNext) return true;
  if (moduleResolution === undefined) return !isNodeModule(options);
  return moduleResolution === ts.ModuleResolutionKind.Bundler;
}

function formatsOf(options: TypeScript.CompilerOptions): Project["formats"] {
  if (isNodeModule(options)) return { module: "esm", commonjs: "cjs", none: "cjs" };
  const { module, target, moduleResolution } = options;
  const isEsm =
    module === undefined ? target !== ts.ScriptTarget.ES5 : module >= ts.ModuleKind.ES2015;
  const none: Format = isEsm ? "esm" : "cjs";
  const { Node16, NodeNext } = ts.ModuleResolutionKind;
  return moduleResolution === Node16 || moduleResolution === NodeNext
    ? { module: "esm", commonjs: "cjs", none }
    : { module: none, commonjs: none, none };
}
