import type TS from "typescript";
import { TABLE } from "../loctable/table.js";
import { TABLE_QUERY } from "../project/placement.js";
import { Analysis, type Reference } from "../syntax/analysis.js";
import { detach } from "../syntax/change.js";
import { type Dialect, hasModifier, hasPrivateName } from "../syntax/dialect.js";
import { contains } from "../syntax/expressions.js";
import { parse } from "../syntax/parse.js";
import { Scope } from "../syntax/scope.js";
import { skipTrivia } from "../syntax/trivia.js";
import { Kind, ts } from "../syntax/typescript.js";
import {
  type Fn,
  FUNCTION_MARK,
  type Identity,
  type ModuleCode,
  ownText,
  type Part,
  type Statement,
} from "./code-tree.js";

/** Parsed code. It is kept only until its scripts are printed. */
export interface Reading {
  text: string;
  /** Added to an offset in `text`, gives the one in the file's code. */
  shift: number;
  functions: Map<Fn, TS.FunctionLikeDeclaration>;
  references: Reference[];
  /** Loops, `await`s, `yield`s and `import.meta`s, in order. */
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

/** Until the function is matched with an older one, or given an id. */
function newIdentity(): Identity {
  return {
    id: -1,
    version: 0,
    current: undefined,
    inPlace: false,
    passes: undefined,
    hides: new Set(),
  };
}

export function readModule(code: string): {
  module: ModuleCode;
  reading: Reading;
  file: TS.SourceFile;
} {
  const { file } = parse(code, JAVASCRIPT);
  const own = file.statements.filter((node) => !isPlumbing(node, code));
  const top = { parts: [] as Part[], ownFree: new Set<string>() };
  const reading = read(file, own, new Scope(undefined, "module"), 0, top);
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
  const top = { parts: [] as Part[], ownFree: new Set<string>() };
  const reading = read(file, file.statements, old.scope, old.start - prefix.length, top, old);
  const [fn] = top.parts;
  const isWhole = fn?.kind === "function" && fn.start === old.start && fn.end === end;
  return isWhole && fn.isArrow === old.isArrow ? { fn, reading } : undefined;
}

/** Statements that the linker wrote. Tools recognise them by their text, so they stay as they are. */
function isPlumbing(node: TS.Node, code: string): boolean {
  const start = skipTrivia(code, node.pos);
  return /^(?:Object\.defineProperty\(exports, "|var __\w+ = \(this && )/.test(
    code.slice(start, start + 64),
  );
}

const FUNCTION_CONSTANT =
  /^(?:export )?const ([\p{ID_Continue}$]+)\s*=\s*(?:async\s*)?(?:function\b[\s*\p{ID_Continue}$]*)?$/u;

function roleOf(node: TS.Statement, own: string): Pick<Statement, "role" | "keys"> {
  const isRequire = /^const [\w$]+ = (?:__import\w+\()?require\("[^"]*"\)\)?(?:\.\w+)?;$/.test(own);
  if ((isRequire || ts.isImportDeclaration(node)) && own.includes(`${TABLE_QUERY}"`)) {
    return { role: "table", keys: [] };
  }
  if (isRequire || /^var __\w+ = \(this && /.test(own)) return { role: "load", keys: [own] };
  if (ts.isImportDeclaration(node) && node.importClause) {
    const [, names, from] = /^import (.*?) from (".*)$/.exec(own)!;
    const keys = names!
      .split(/[{},]/)
      .flatMap((name) => (name.trim() ? `${name.trim()} ${from}` : []));
    return keys.length > 0 ? { role: "load", keys } : { role: "other", keys };
  }
  if (ts.isFunctionDeclaration(node))
    return { role: "function", keys: [detach(node.name?.text ?? "default")] };
  const head = own.endsWith(`${FUNCTION_MARK};`) ? own.slice(0, -2) : "";
  const name = FUNCTION_CONSTANT.exec(head)?.[1];
  return name ? { role: "function", keys: [name] } : { role: "other", keys: [] };
}

function parametersStart({ parameters, pos }: TS.FunctionLikeDeclaration, text: string): number {
  const hasParentheses = parameters.pos > pos && text[parameters.pos - 1] === "(";
  return hasParentheses ? parameters.pos - 1 : skipTrivia(text, parameters.pos);
}

function depthOf(scope: Scope | undefined): number {
  let depth = 0;
  for (; scope; scope = scope.parent) depth++;
  return depth;
}

function isNotable(node: TS.Node): boolean {
  const { kind } = node;
  return (
    ts.isIterationStatement(node, false) ||
    kind === Kind.AwaitExpression ||
    kind === Kind.YieldExpression ||
    kind === Kind.MetaProperty ||
    kind === Kind.ThisKeyword ||
    kind === Kind.SuperKeyword ||
    kind === Kind.PrivateIdentifier
  );
}

/** `outermost` is the function that the text's one function replaces, if it is not a module. */
function read(
  file: TS.SourceFile,
  statements: readonly TS.Statement[],
  scope: Scope,
  shift: number,
  top: { parts: Part[]; ownFree: Set<string> },
  outermost?: Fn,
): Reading {
  const { text } = file;
  const place = { scope, context: 0, depth: 0 };
  const analysis = new Analysis(file, JAVASCRIPT, () => undefined, place).ofStatements(
    statements,
    file,
  );
  const notable: TS.Node[] = [];
  for (const statement of statements) {
    if (isNotable(statement)) notable.push(statement);
    contains(statement, (node) => isNotable(node) && notable.push(node) < 0);
  }
  notable.sort((a, b) => a.pos - b.pos || b.end - a.end);

  // One sweep in source order, with the functions that are open at each point.
  const open: { fn: Fn; depth: number }[] = [];
  const functions = new Map<Fn, TS.FunctionLikeDeclaration>();
  const events: [at: number, act: () => void][] = [];
  const partsHere = (): Part[] => (open.at(-1)?.fn ?? top).parts;
  /** The functions that share the innermost one's `this`, innermost first. */
  const lexical = (): Fn[] =>
    open
      .slice(
        Math.max(
          open.findLastIndex(({ fn }) => !fn.isArrow),
          0,
        ),
      )
      .map(({ fn }) => fn);

  for (const { node, around, inner } of analysis.functions) {
    if (!ts.isFunctionLike(node)) continue;
    const declaration = node as TS.FunctionLikeDeclaration;
    const start = parametersStart(declaration, text);
    events.push([
      start,
      () => {
        const fn = describe(declaration, around, inner, start + shift, node.end + shift);
        if (open.length === 0 && outermost) {
          fn.isConstructor = outermost.isConstructor;
          fn.prefersPlace = outermost.prefersPlace;
        }
        fn.prefersPlace ||=
          isInClassWithPrivates(node) ||
          (!!outermost && outermost.identity.inPlace && text.includes("#"));
        partsHere().push(fn);
        functions.set(fn, declaration);
        open.push({ fn, depth: depthOf(around) });
      },
    ]);
  }
  for (const { node, declaration } of analysis.references) {
    const start = skipTrivia(text, node.pos);
    events.push([
      start,
      () => {
        const name = detach(node.text);
        if (name === TABLE && ts.isElementAccessExpression(node.parent)) {
          const index = Number((node.parent.argumentExpression as TS.NumericLiteral).text);
          partsHere().push({
            kind: "site",
            start: start + shift,
            end: node.parent.end + shift,
            index,
            id: -1,
          });
        } else if (declaration) {
          const depth = depthOf(declaration.scope);
          for (const each of open) if (each.depth >= depth) each.fn.captures.add(name);
        } else if (name === "arguments") {
          for (const fn of lexical()) if (fn.isArrow) fn.needsPlace = "`arguments`";
        } else {
          (open.at(-1)?.fn ?? top).ownFree.add(name);
          for (const { fn } of open) fn.free.add(name);
        }
      },
    ]);
  }
  for (const node of notable) {
    events.push([
      skipTrivia(text, node.pos),
      () => {
        if (node.kind === Kind.ThisKeyword) {
          for (const fn of lexical()) if (fn.isArrow) fn.captures.add("this");
        } else if (node.kind === Kind.PrivateIdentifier) {
          for (const { fn } of open) fn.needsPlace ??= "a private name";
        } else if (node.kind === Kind.SuperKeyword) {
          for (const fn of lexical()) fn.needsPlace = "`super`";
        } else if (ts.isMetaProperty(node) && node.keywordToken === Kind.NewKeyword) {
          for (const fn of lexical()) fn.needsPlace = "`new.target`";
        }
      },
    ]);
  }
  for (const [at, act] of events.sort(([a], [b]) => a - b)) {
    while (open.length > 0 && open.at(-1)!.fn.end <= at + shift) open.pop();
    act();
  }
  for (const fn of functions.keys()) {
    const inText = ({ start, end }: Part | Fn): { start: number; end: number } => ({
      start: start - shift,
      end: end - shift,
    });
    fn.own = ownText(
      text,
      inText(fn),
      fn.parts.map((part) => ({ ...part, ...inText(part) })),
    );
  }
  return { text, shift, functions, references: analysis.references, notable };
}

function isInClassWithPrivates(node: TS.Node): boolean {
  return !!ts.findAncestor(node, (each) => ts.isClassLike(each) && hasPrivates(each));
}

const classesWithPrivates = new WeakMap<TS.Node, boolean>();

function hasPrivates(node: TS.ClassLikeDeclaration): boolean {
  if (!classesWithPrivates.has(node))
    classesWithPrivates.set(node, node.members.some(hasPrivateName));
  return classesWithPrivates.get(node)!;
}

/** A default that can be evaluated twice, by a shell and by its patch, with no one the wiser. */
function isInert({ name, initializer }: TS.ParameterDeclaration): boolean {
  const isActive = (node: TS.Node): boolean =>
    ts.isCallLikeExpression(node) ||
    ts.isFunctionLike(node) ||
    ts.isBinaryExpression(node) ||
    node.kind === Kind.PostfixUnaryExpression;
  return (
    ts.isIdentifier(name) &&
    !(initializer && (isActive(initializer) || contains(initializer, isActive)))
  );
}

function describe(
  node: TS.FunctionLikeDeclaration,
  scope: Scope,
  inner: Scope,
  start: number,
  end: number,
): Fn {
  const { parameters, parent } = node;
  const optional = parameters.findIndex((each) => each.initializer || each.dotDotDotToken);
  const isArrow = node.kind === Kind.ArrowFunction;
  const isConstructor = node.kind === Kind.Constructor;
  return {
    kind: "function",
    start,
    end,
    own: "",
    parts: [],
    identity: newIdentity(),
    isArrow,
    isAsync: hasModifier(node, Kind.AsyncKeyword),
    isGenerator: !!node.asteriskToken,
    isConstructor,
    scope,
    inner,
    length: optional < 0 ? parameters.length : optional,
    arity: isArrow && !parameters.at(-1)?.dotDotDotToken ? parameters.length : Infinity,
    captures: new Set(),
    free: new Set(),
    ownFree: new Set(),
    needsPlace: undefined,
    prefersPlace: isConstructor || (ts.isClassLike(parent) && !!parent.heritageClauses),
    // A generator's parameters are bound when it is called, and its first line runs only later.
    isPatchable: !node.asteriskToken || parameters.every(isInert),
  };
}
