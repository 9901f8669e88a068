// TypeScript's parser accepts much that is not JavaScript, and leaves it to the type checker. V8
// knows every such rule, so it is asked: it parses a check text of each new body, and runs none.
import { lineStarts } from "../../loctable/lines.js";
import { skim } from "../../syntax/parsing/skim.js";
import type { BodyProblem } from "../body.js";

/** A body made into a statement that V8 can check without the rest of its file. */
export interface CheckText {
  /** The code, and the least around it that makes it legal. */
  open: string;
  code: string;
  close: string;
  /**
   * Whether other check texts with the same `open` can share one wrapper, with semicolons between.
   */
  canShareWrapper: boolean;
  /** Where the token at an offset in `code` is in the unit. */
  locate(offset: number): Pick<BodyProblem, "start" | "child">;
}

/**
 * The first error in each check text, by index. Starting a parse is slow, so all are first tried as
 * one text.
 */
export function earlyErrors(checkTexts: (CheckText | undefined)[]): (BodyProblem | undefined)[] {
  const all = together(checkTexts);
  if (all === "" || !syntaxErrorIn(all)) return [];
  return checkTexts.map((checkText) => {
    if (!checkText) return undefined;
    const text = checkText.open + checkText.code + checkText.close;
    const error = syntaxErrorIn(text);
    if (!error) return undefined;
    const { start, child } = checkText.locate(offsetOf(error, text) - checkText.open.length);
    return { start, end: start + 1, child, message: `${error.message}.` };
  });
}

/**
 * Joins check texts. Sharing a wrapper can cause a false clash of names, but cannot hide an error.
 */
function together(checkTexts: (CheckText | undefined)[]): string {
  const shared = new Map<string, { codes: string[]; close: string }>();
  let text = "";
  for (const checkText of checkTexts) {
    if (!checkText) continue;
    const { open, code, close, canShareWrapper } = checkText;
    if (!canShareWrapper) text += open + code + close;
    else if (shared.has(open)) shared.get(open)!.codes.push(code);
    else shared.set(open, { codes: [code], close });
  }
  for (const [open, { codes, close }] of shared) text += open + codes.join("\n;") + close;
  return text;
}

function syntaxErrorIn(text: string): Error | undefined {
  try {
    // V8 only skims a function that is not in parentheses, and makes no code for it.
    skim(`void function () {${text}}`);
    return undefined;
  } catch (error) {
    // Running out of stack says nothing of the code.
    return (error as Error).name === "SyntaxError" ? (error as Error) : undefined;
  }
}

/** Node puts the position at the top of the stack: the line's number, its text, and a caret. */
function offsetOf({ stack }: Error, text: string): number {
  const [, line = "1", indent = ""] = /^.*:(\d+)\n[^\n]*\n([ \t]*)/.exec(String(stack)) ?? [];
  return (lineStarts(text)[Number(line) - 1] ?? 0) + indent.length;
}
