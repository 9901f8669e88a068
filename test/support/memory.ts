import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { Compiler } from "../../dist/compiler/compiler.js";

export const MODULES = path.join(import.meta.dirname, "../../node_modules");

export function realFile(name: string) {
  return fs.readFileSync(path.join(MODULES, name), "utf8");
}

export function parseOptions(json: object) {
  const { options, errors } = ts.convertCompilerOptionsFromJson({ target: "es2022", ...json }, "/");
  if (errors.length > 0)
    throw new Error(ts.flattenDiagnosticMessageText(errors[0].messageText, ""));
  return options;
}

/** A compiler whose project is only what it is given, with outputs beside the sources. */
export function memoryCompiler(
  { topLevel = false, ...json }: any = {},
  disk: Record<string, string> = {},
) {
  const options = parseOptions(json);
  const host = {
    root: "/project",
    read: (file) => disk[file],
    resolve(specifier, importer, isGiven) {
      const stem = path.posix.join(path.posix.dirname(importer), specifier).replace(/\.js$/, "");
      return [`${stem}.ts`, `${stem}.tsx`, `${stem}/index.ts`].find(
        (file) => isGiven(file) || file in disk,
      );
    },
    placement(file) {
      const output = file.replace(/\.tsx?$/, ".js");
      const name = path.posix.basename(output);
      return {
        format: options.module === ts.ModuleKind.CommonJS ? "cjs" : "esm",
        module: "app",
        file,
        output,
        root: path.posix.relative(path.posix.dirname(file), ".") || ".",
        table: `./${name.replace(/\.js$/, ".srcd.js")}`,
        source: path.posix.basename(file),
        mapUrl: `${name}.map`,
      };
    },
  };
  return Compiler.create(host, options, { topLevel });
}

/** The files that a build would write, for a `Scratch` project. */
export function outputTree(compiler, files: string[], options: any = {}) {
  const tree = {
    "package.json": { name: "app", type: options.module === "commonjs" ? "commonjs" : "module" },
  };
  for (const file of files) {
    const stem = file.replace(/\.(?:tsx?|js)$/, "");
    const { code, map, table } = compiler.output(file);
    Object.assign(
      tree,
      { [`${stem}.js`]: code, [`${stem}.js.map`]: map },
      table && { [`${stem}.srcd.js`]: table },
    );
  }
  return tree;
}

/** Compiles files, and throws the first error. */
export async function build(sources: Record<string, string>, options: any = {}) {
  const compiler = await memoryCompiler(options, sources);
  const files = Object.keys(sources).filter((file) => /\.(?:tsx?|js)$/.test(file));
  for (const file of files) {
    const error = compiler
      .update(file, sources[file])
      .diagnostics.find(({ severity }) => severity === "error");
    if (error) throw new Error(`${error.file}:${error.line}:${error.column}: ${error.message}`);
  }
  return { compiler, tree: outputTree(compiler, files, options) };
}
