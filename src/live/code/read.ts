// Parses compiled code, with the compiler's own parser and analysis of scopes. The compiler's
// layout says which statements are the source's; the linker added the rest, which is ignored.
import type TS from "typescript";
import type { Layout } from "../../codegen/linking/layout.js";
import { Analysis } from "../../syntax/analysis/analysis.js";
import type { Reference } from "../../syntax/analysis/findings.js";
import type { Dialect } from "../../syntax/parsing/dialect.js";
import { parse } from "../../syntax/parsing/parse.js";
import { Scope } from "../../syntax/analysis/scope.js";
import { ts } from "../../syntax/parsing/typescript.js";
import { type Built, TreeBuilder } from "./builder.js";
import { type Effects, TopLevelCode } from "./statements.js";
import {
  assignId,
  forEachChild,
  type CodeFunction,
  type CodeModule,
  newIdentity,
  type FunctionPlace,
} from "./tree.js";

/** Parsed code. It is kept only until a save has been dealt with. */
export interface ParsedCode extends Built {
  text: string;
  /** Add this to an offset in `text` to get the offset in the file's code. */
  shift: number;
  references: Reference[];
}

export interface ParsedModule extends ParsedCode {
  module: CodeModule;
  /** The statements that come from the source. */
  nodes: TS.Statement[];
  effects: Effects;
  /** Where a patch may have to assign a `const`: the offset of each such keyword. */
  constants: number[];
}

const JAVASCRIPT: Dialect = {
  scriptKind: ts.ScriptKind.JS,
  target: ts.ScriptTarget.ESNext,
  lowersFields: false,
  lowersJsx: false,
  legacyDecorators: false,
  metadata: false,
};

const TOP: FunctionPlace = {
  classScope: undefined,
  home: undefined,
  inClass: false,
  hidesPrivates: false,
  runsOnce: true,
  lacksThis: false,
};

export function parseCode(code: string): TS.SourceFile {
  return parse(code, JAVASCRIPT).file;
}

/** Skips the linker's code above the first statement, which can be half of a small file. */
export function parseModule(code: string, { statements }: Layout): TS.SourceFile {
  const start = statements[0]?.start;
  const file = parseCode(start ? ";".padStart(start) + code.slice(start) : code);
  return Object.assign(file, { text: code });
}

export function readModule(file: TS.SourceFile, layout: Layout): ParsedModule {
  const code = file.text;
  let next = 0;
  const groups = layout.statements.map(({ start, end }) => {
    while (file.statements[next] && file.statements[next]!.end <= start) next++;
    const first = next;
    while (file.statements[next] && file.statements[next]!.end <= end) next++;
    return file.statements.slice(first, next);
  });
  const nodes = groups.flat();
  const analysis = analyse(file, nodes, new Scope(undefined, "module"));
  const module: CodeModule = {
    form: "module",
    identity: newIdentity(),
    start: 0,
    end: code.length,
    children: [],
    statements: [],
    suspends: false,
  };
  const builder = new TreeBuilder(code, 0, analysis, module, TOP);
  module.children = builder.visitAll(nodes);
  const top = new TopLevelCode(code, layout, groups, builder.built.writes, module);
  module.statements = top.statements;
  const { effects, constants } = top;
  const { references } = analysis;
  return { ...builder.built, text: code, shift: 0, references, module, nodes, effects, constants };
}

/** Numbers a module that has no older version. The result is one more than the highest id. */
export function numberAll(module: CodeModule): number {
  let ids = 1;
  Object.assign(module.identity, { id: 0, current: module });
  forEachChild(module, (child) => assignId(child, ids++));
  return ids;
}

/**
 * Reads the function that now lies between `old.start` and `end`, if that is still one function.
 */
export function readFunction(
  code: string,
  old: CodeFunction,
  end: number,
): { unit: CodeFunction; reading: ParsedCode } | undefined {
  const head = `${old.isAsync ? "async " : ""}${old.isGenerator ? "*" : ""}`;
  // After `({`, TypeScript would first try to read an arrow's parameters, which doubles the time.
  const [prefix, suffix] = old.isArrow ? [`(${head}`, ")"] : [`[{${head}m`, "}]"];
  const { file, problem } = parse(prefix + code.slice(old.start, end) + suffix, JAVASCRIPT);
  if (problem) return undefined;
  const analysis = analyse(file, file.statements, old.scope);
  const shift = old.start - prefix.length;
  const builder = new TreeBuilder(file.text, shift, analysis, old.holder, old.place, old);
  const [unit] = builder.visitAll(file.statements);
  const isWhole = unit?.form === "function" && unit.start === old.start && unit.end === end;
  if (!isWhole || unit.isArrow !== old.isArrow) return undefined;
  const { references } = analysis;
  return { unit, reading: { ...builder.built, text: file.text, shift, references } };
}

function analyse(file: TS.SourceFile, nodes: readonly TS.Statement[], scope: Scope): Analysis {
  const place = { scope, context: 0, depth: 0 };
  return new Analysis(file, JAVASCRIPT, () => undefined, place).ofStatements(nodes, file);
}
