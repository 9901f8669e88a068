import type TS from "typescript";
import type { Dialect } from "./dialect.js";
import { TooDeep } from "./limits.js";
import { ts } from "./typescript.js";
import type { Shape } from "../units/unit.js";

export interface SyntaxProblem {
  start: number;
  end: number;
  message: string;
}

export interface ParseProblem extends SyntaxProblem {
  /** TypeScript's error code. */
  code: number;
}

export interface Parsed {
  file: TS.SourceFile;
  /** Only the first: what a parser reports after it depends on how much text it was given. */
  problem: ParseProblem | undefined;
}

const OPTIONS: TS.CreateSourceFileOptions = {
  languageVersion: ts.ScriptTarget.ESNext,
  jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  // A statement parsed alone must read a top-level `await` as its whole module would.
  setExternalModuleIndicator: (file) => Object.assign(file, { externalModuleIndicator: true }),
};

export function parse(text: string, { scriptKind }: Pick<Dialect, "scriptKind">): Parsed {
  let file: TS.SourceFile & { parseDiagnostics?: TS.DiagnosticWithLocation[] };
  try {
    file = ts.createSourceFile("unit", text, OPTIONS, false, scriptKind);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    // The parser keeps some state until a parse ends.
    ts.createSourceFile("unit", "", OPTIONS);
    throw new TooDeep(0);
  }
  const first = file.parseDiagnostics![0];
  const problem = first && {
    start: first.start,
    end: first.start + first.length,
    message: ts.flattenDiagnosticMessageText(first.messageText, " "),
    code: first.code,
  };
  return { file, problem };
}

/** The least text around a unit that makes it a program. */
export interface Wrapper {
  prefix: string;
  suffix: string;
}

export function wrapperOf({ form, stub }: Shape): Wrapper {
  switch (form) {
    case "expression":
    case "arrow":
      return { prefix: "function __srcd() {(", suffix: ")}" };
    case "method":
      return { prefix: "({", suffix: "})" };
    case "member":
    case "field":
      return { prefix: "class __srcd extends null {", suffix: "}" };
    case "body":
      return { prefix: `class __srcd extends null {${stub}`, suffix: "}}" };
    default:
      return { prefix: "", suffix: "" };
  }
}

/** The function inside `wrapperOf`'s text, with `parent` set from there up. */
export function unwrapUnit(
  wrapper: TS.Node,
  file: TS.SourceFile,
  { form }: Shape,
): TS.Node | undefined {
  let node: TS.Node | undefined = file;
  const descend = <T extends TS.Node>(child: (parent: T) => TS.Node | undefined): void => {
    const parent = node;
    node = parent && child(parent as T);
    if (node) (node as { parent?: TS.Node }).parent = parent;
  };
  const expression = (parent: TS.ExpressionStatement): TS.Node => parent.expression;
  descend(() => wrapper);
  if (form === "expression" || form === "arrow") {
    descend<TS.FunctionDeclaration>((parent) => parent.body);
    descend<TS.Block>((parent) => parent.statements.at(-1));
    descend(expression);
    descend(expression);
  } else if (form === "method") {
    descend(expression);
    descend(expression);
    descend<TS.ObjectLiteralExpression>((parent) => parent.properties?.[0]);
  } else if (form !== "declaration") {
    descend<TS.ClassDeclaration>((parent) => parent.members?.[0]);
  }
  return node;
}
