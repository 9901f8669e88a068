import type TS from "typescript";
import { Analysis, type Reference } from "../syntax/analysis.js";
import { type Dialect, hasModifier } from "../syntax/dialect.js";
import { contains } from "../syntax/expressions.js";
import { parse } from "../syntax/parse.js";
import { Scope } from "../syntax/scope.js";
import { skipTrivia } from "../syntax/trivia.js";
import { Kind, ts } from "../syntax/typescript.js";
import { type Fn, type ModuleCode, ownText, type Part, type Statement } from "./code-tree.js";
import { newIdentity } from "./describe.js";
import { isPlumbing, roleOf } from "./roles.js";
import { TreeBuilder } from "./tree-builder.js";

/** Parsed code. It is kept only until its scripts are printed. */
export interface Reading {
  text: string;
  /** Added to an offset in `text`, gives the one in the file's code. */
  shift: number;
  functions: Map<Fn, TS.FunctionLikeDeclaration>;
  references: Reference[];
  /** The nodes that suspend a function or tie it to its place, in order. */
  notable: TS.Node[];
}

const JAVASCRIPT: Dialect = {
  scriptKind: ts.ScriptKind.JS,
  target: ts.ScriptTarget.ESNext,
  lowersFields: false,
  lowersJsx: false,
  legacyDecorators: false,
  metadata: false,
};

export function readModule(code: string): {
  module: ModuleCode;
  reading: Reading;
  file: TS.SourceFile;
} {
  const { file } = parse(code, JAVASCRIPT);
  const own = file.statements.filter((node) => !isPlumbing(node, code));
  const { reading, ...top } = read(file, own, new Scope(undefined, "module"), 0);
  let next = 0;
  const statements = file.statements.map((node): Statement => {
    const span = { start: skipTrivia(code, node.pos), end: node.end };
    const first = next;
    while (top.parts[next] && top.parts[next]!.start < span.end) next++;
    const parts = top.parts.slice(first, next);
    const own = ownText(code, span, parts);
    const isExported = hasModifier(node, Kind.ExportKeyword);
    return {
      ...span,
      ...roleOf(node, own),
      own,
      parts,
      isExported,
      isClass: ts.isClassDeclaration(node),
    };
  });
  const span = { start: 0, end: code.length };
  const module = {
    ...span,
    ...top,
    own: ownText(code, span, top.parts),
    identity: newIdentity(),
    statements,
  };
  return { module, reading, file };
}

/** Reads the function that now lies between `old.start` and `end`, if that is still one function. */
export function readFunction(
  code: string,
  old: Fn,
  end: number,
): { fn: Fn; reading: Reading } | undefined {
  const head = `${old.isAsync ? "async " : ""}${old.isGenerator ? "*" : ""}`;
  const [prefix, suffix] = old.isArrow ? [`(${head}`, ")"] : [`({${head}m`, "})"];
  const { file, problem } = parse(prefix + code.slice(old.start, end) + suffix, JAVASCRIPT);
  if (problem) return undefined;
  const { reading, parts } = read(file, file.statements, old.scope, old.start - prefix.length);
  const [fn] = parts;
  const isWhole = fn?.kind === "function" && fn.start === old.start && fn.end === end;
  if (!isWhole || fn.isArrow !== old.isArrow) return undefined;
  // The wrapper does not show what class it stands in.
  fn.isConstructor = old.isConstructor;
  for (const each of reading.functions.keys())
    each.prefersPlace ||= old.prefersPlace && (each === fn || reading.text.includes("#"));
  return { fn, reading };
}

const NOTABLE = new Set([
  Kind.AwaitExpression,
  Kind.ForOfStatement,
  Kind.MetaProperty,
  Kind.PrivateIdentifier,
  Kind.SuperKeyword,
  Kind.ThisKeyword,
  Kind.YieldExpression,
]);

function read(
  file: TS.SourceFile,
  statements: readonly TS.Statement[],
  scope: Scope,
  shift: number,
): { reading: Reading; parts: Part[]; ownFree: Set<string> } {
  const place = { scope, context: 0, depth: 0 };
  const analysis = new Analysis(file, JAVASCRIPT, () => undefined, place).ofStatements(
    statements,
    file,
  );
  const notable: TS.Node[] = [];
  const note = (node: TS.Node): boolean => {
    if (NOTABLE.has(node.kind)) notable.push(node);
    return false;
  };
  for (const statement of statements) if (!note(statement)) contains(statement, note);
  notable.sort((a, b) => a.pos - b.pos || b.end - a.end);
  const { functions, parts, ownFree } = new TreeBuilder(file.text, shift).build(analysis, notable);
  const reading = { text: file.text, shift, functions, references: analysis.references, notable };
  return { reading, parts, ownFree };
}
