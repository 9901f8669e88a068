import path from "node:path";
import ts from "typescript";

/** A tsconfig as tsc reads it. */
export function tscConfig(configFile: string) {
  const host = {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic(diagnostic: ts.Diagnostic) {
      throw new Error(ts.flattenDiagnosticMessageText(diagnostic.messageText, "\n"));
    },
  };
  return ts.getParsedCommandLineOfConfigFile(configFile, {}, host)!;
}

/** What tsc would write for a tsconfig, by path from its folder. */
export function tscOutputs(configFile: string) {
  const { fileNames, options } = tscConfig(configFile);
  const outputs: Record<string, string> = {};
  const program = ts.createProgram(fileNames, { ...options, noLib: true, types: [] });
  program.emit(undefined, (file, text) => {
    outputs[path.relative(path.dirname(configFile), file).replaceAll(path.sep, "/")] = text;
  });
  return outputs;
}
