// TypeScript's parser accepts much that is not JavaScript, and leaves it to the type checker. V8
// knows every such rule, so it is asked: it parses a specimen of each new body, and runs none.
import { compileFunction } from "node:vm";
import { lineStarts } from "../loctable/lines.js";
import type { BodyProblem } from "./body.js";

/** A body made into a statement that V8 can judge without the rest of its file. */
export interface Specimen {
  text: string;
  /** Where the token at an offset in `text` is in the unit. */
  locate(offset: number): Pick<BodyProblem, "start" | "child">;
}

/** The first error in each, by index. Starting a parse is dear, so all are first tried as one. */
export function earlyErrors(specimens: (Specimen | undefined)[]): (BodyProblem | undefined)[] {
  const all = specimens.map((each) => each?.text).join("");
  if (all === "" || !refusalOf(all)) return [];
  return specimens.map((specimen) => {
    const refusal = specimen && refusalOf(specimen.text);
    if (!refusal) return undefined;
    const { start, child } = specimen.locate(offsetOf(refusal, specimen.text));
    return { start, end: start + 1, child, message: `${refusal.message}.` };
  });
}

function refusalOf(text: string): Error | undefined {
  try {
    // V8 only skims a function that is not in parentheses, and makes no code for it.
    compileFunction(`void function () {${text}}`);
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
