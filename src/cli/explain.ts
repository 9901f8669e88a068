import { Compiler } from "../compiler/compiler.js";
import type { FunctionUnit } from "../compiler/results.js";
import { emitProblems, relativeTo } from "../daemon/events.js";
import { disk, isFile } from "../project/files.js";
import { createHost } from "../project/host.js";
import { isJson, isSource } from "../project/inputs.js";
import { findOwner, locateConfig } from "../project/load.js";
import { absolute, realPath, relative } from "../project/paths.js";
import { ConfigError, problemsOf } from "../project/problems.js";
import { readTsconfig } from "../project/tsconfig.js";
import type { SourceLocation } from "../runtime/location.js";
import type { Invocation } from "./invocation.js";
import { createReporter } from "../report/reporter.js";
import { ExitStatus } from "../report/exit-status.js";
import { blankLike, painterFor, printable } from "../report/terminal.js";

export async function run({ options, operands: [name] }: Invocation): Promise<number> {
  const path = realPath(absolute(name!));
  const contents = isFile(path) ? disk.read(path) : undefined;
  if (!contents) throw new ConfigError(`There is no file ${JSON.stringify(name)}.`);
  const project =
    options.project === undefined
      ? findOwner(path, readTsconfig)
      : readTsconfig(locateConfig(options.project));
  if (isJson(path) || !isSource(project, path)) {
    throw new ConfigError(`${JSON.stringify(name)} is not a file that its project compiles.`);
  }
  const { root } = project;
  const report = relativeTo(root, createReporter({ json: options.json, root }));
  if (contents.error) {
    emitProblems([contents.error], report);
    return ExitStatus.errors;
  }

  const host = createHost(project, { to: "memory" });
  const compiler = await Compiler.create(host, project.options, project.srcd);
  const file = relative(root, path);
  const { text, warning } = contents;
  const problems = problemsOf(compiler.update(file, text).diagnostics, text, root);
  emitProblems(warning ? [warning, ...problems] : problems, report);
  if (!compiler.output(file)) return ExitStatus.errors;

  const [functions, locations] = [compiler.functions(file), compiler.locations(file)];
  process.stdout.write(
    options.json
      ? `${JSON.stringify({ event: "explain", file, functions, locations })}\n`
      : `${describeFunctions(functions)}\n${describeTable(locations)}`,
  );
  return ExitStatus.ok;
}

function describeFunctions(functions: FunctionUnit[]): string {
  const rows = (units: FunctionUnit[], indent: string): string[][] =>
    units.flatMap(({ name, from, to, hash, children }) => [
      [indent + name, `${from.line}:${from.column}-${to.line}:${to.column}`, hash],
      ...rows(children, `${indent}  `),
    ]);
  if (functions.length === 0) return "No function compiles alone.\n";
  return inColumns(["function", "range", "hash"], rows(functions, ""));
}

function describeTable(locations: SourceLocation[]): string {
  if (locations.length === 0) return "No sites.\n";
  const rows = locations.map((location, index) => {
    const { fnName, lineInFunction, generated: at } = location;
    const physical = at ? [`${at.file}:${at.line}:${at.column}`] : [];
    return [String(index), String(location), `${fnName} +${lineInFunction}`, ...physical];
  });
  const isGenerated = locations.some(({ generated }) => generated);
  return inColumns(["site", "location", "in", ...(isGenerated ? ["generated at"] : [])], rows);
}

function inColumns(head: string[], body: string[][]): string {
  const rows = [head, ...body].map((row) => row.map(printable));
  const widthOf = (cell: string = ""): number => blankLike(cell).length;
  const widths = head.map((_, i) => rows.reduce((most, row) => Math.max(most, widthOf(row[i])), 0));
  const [first, ...rest] = rows.map((row) =>
    row
      .map((cell, i) => cell + " ".repeat(widths[i]! - widthOf(cell)))
      .join("  ")
      .trimEnd(),
  );
  return [painterFor(process.stdout)("dim", first!), ...rest, ""].join("\n");
}
