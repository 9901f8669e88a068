// TypeScript's parser accepts some code that V8 refuses, such as a name declared twice. A program
// must not be stopped or patched for that, so V8 is asked first.
import { compileFunction } from "node:vm";
import { lineStarts } from "../loctable/lines.js";
import type { Span } from "./code-tree.js";

export interface EarlyError {
  message: string;
  offset: number;
}

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

/** Module syntax is masked, at its own length, since V8 is given the body of a function. */
function masked(statement: string): string {
  if (/^(?:import(?![\w$]|\s*[.(])|export\s*[*{])/.test(statement)) return blank(statement);
  return statement
    .replace(
      /^export\s+default\b(?!\s+(?:async\s+)?(?:function\b\s*\*?|class\b)\s*(?!extends\b)[\w$])/,
      (all) => `void${blank(all.slice(4))}`,
    )
    .replace(/^export(?:\s+default)?\b/, blank)
    .replaceAll("import.meta", "import_meta");
}

/** Checks some top-level statements of `code`, which follow one another. */
export function findEarlyError(
  code: string,
  statements: Span[],
  isModule: boolean,
): EarlyError | undefined {
  const origin = statements[0]?.start ?? 0;
  let text = "";
  for (const { start, end } of statements) {
    const statement = code.slice(start, end);
    text += code.slice(origin + text.length, start) + (isModule ? masked(statement) : statement);
  }
  const strict =
    isModule || /^["']use strict["'];$/m.test(code.slice(0, code.indexOf("(") + 1 || undefined));
  const head = `${strict ? '"use strict";' : ""}${isModule ? "async " : ""}function _() {\n`;
  try {
    compileFunction(`${head}${text}\n}`);
    return undefined;
  } catch (error) {
    // Node puts the position at the top of the stack: the line, its text, and a caret.
    const { message, stack = "" } = error as Error;
    const [, line = "2", indent = ""] = /^.*:(\d+)\n.*\n(\s*)\^?/.exec(stack) ?? [];
    const lineStart = lineStarts(text)[Number(line) - 2] ?? text.length;
    return { message, offset: origin + lineStart + indent.length };
  }
}
