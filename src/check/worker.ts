// tsc's command line, through the API of the project's own TypeScript, so that syntax trees and the
// diagnostics of unaffected files last from one check to the next.
import { createRequire } from "node:module";
import { parentPort, workerData } from "node:worker_threads";
import type TypeScript from "typescript";
import { absolute, isWithin } from "../project/paths.js";
import type { TscDiagnostic, TscResult } from "./tsc.js";

const ts: typeof TypeScript = createRequire(import.meta.url)(workerData as string);

/** Valid for as long as the options are the same. */
interface Memory {
  options: string;
  /** By file name and module format. */
  trees: Map<string, TypeScript.SourceFile>;
  builder?: TypeScript.EmitAndSemanticDiagnosticsBuilderProgram;
}

const memories = new Map<string, Memory>();

parentPort!.on("message", ({ name, args }: { name: string; args: string[] }) => {
  parentPort!.postMessage(run(name, args));
});

function run(name: string, args: string[]): TscResult {
  const { options: flags, errors } = ts.parseCommandLine(args);
  const config = ts.getParsedCommandLineOfConfigFile(flags.project!, flags, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (diagnostic) => errors.push(diagnostic),
  });
  if (!config || errors.length > 0) {
    return { diagnostics: errors.map(describe), read: [], written: [] };
  }
  const options = JSON.stringify(config.options);
  if (memories.get(name)?.options !== options) memories.set(name, { options, trees: new Map() });
  const builder = update(memories.get(name)!, config);

  const found = diagnosticsOf(builder);
  const written: string[] = [];
  if (!config.options.noEmit) {
    const { diagnostics } = builder.emit(undefined, (file, text, hasMark) => {
      if (file === flags.tsBuildInfoFile) return;
      written.push(absolute(file));
      // Whoever watches the declarations need not hear of one that is the same.
      if (ts.sys.readFile(file) !== text) ts.sys.writeFile(file, text, hasMark);
    });
    found.push(...diagnostics);
  }
  return {
    diagnostics: ts
      .sortAndDeduplicateDiagnostics(found)
      .filter(({ category }) => category === ts.DiagnosticCategory.Error)
      .map(describe),
    read: builder
      .getSourceFiles()
      .filter((file) => !builder.getProgram().isSourceFileDefaultLibrary(file))
      .map((file) => absolute(file.fileName)),
    written,
  };
}

/** Imports are resolved afresh each time, so a package that has been installed since is found. */
function update(
  memory: Memory,
  config: TypeScript.ParsedCommandLine,
): TypeScript.EmitAndSemanticDiagnosticsBuilderProgram {
  const host = ts.createIncrementalCompilerHost(config.options);
  const parse = host.getSourceFile;
  const before = memory.trees;
  memory.trees = new Map();
  host.getSourceFile = (file, how, ...rest) => {
    const key = `${typeof how === "object" ? how.impliedNodeFormat : ""} ${file}`;
    const old = before.get(key);
    const tree = old && old.text === host.readFile(file) ? old : parse(file, how, ...rest);
    if (tree) memory.trees.set(key, tree);
    return tree;
  };
  const program = ts.createProgram({
    rootNames: inputsOf(config),
    options: config.options,
    projectReferences: config.projectReferences,
    configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(config),
    host,
  });
  memory.builder = ts.createEmitAndSemanticDiagnosticsBuilderProgram(program, host, memory.builder);
  return memory.builder;
}

/** Early versions leave out `outDir` by default only if it was the tsconfig that named it. */
function inputsOf({ fileNames, options, raw }: TypeScript.ParsedCommandLine): string[] {
  if (raw.exclude || raw.files) return fileNames;
  return fileNames.filter((file) => !isWithin(options.outDir!, file));
}

/** As in tsc, a stage is reached only if those before it are clean. */
function diagnosticsOf(builder: TypeScript.BuilderProgram): TypeScript.Diagnostic[] {
  const { noEmit, declaration, composite } = builder.getCompilerOptions();
  const stages = [
    () => builder.getSyntacticDiagnostics(),
    () => [...builder.getOptionsDiagnostics(), ...builder.getGlobalDiagnostics()],
    () => builder.getSemanticDiagnostics(),
    () => (noEmit && (declaration || composite) ? builder.getDeclarationDiagnostics() : []),
  ];
  let found: readonly TypeScript.Diagnostic[] = [];
  for (const stage of stages) if (found.length === 0) found = stage();
  return [...builder.getConfigFileParsingDiagnostics(), ...found];
}

function describe({
  file,
  start,
  length,
  code,
  messageText,
}: TypeScript.Diagnostic): TscDiagnostic {
  const lines = ts.flattenDiagnosticMessageText(messageText, "\n").split("\n");
  if (!file) return { code, lines };
  const { line, character } = file.getLineAndCharacterOfPosition(start ?? 0);
  const at = { file: absolute(file.fileName), line: line + 1, column: character + 1, length };
  return { at, code, lines };
}
