// Tells from the tokens on each side of a place that no statement or expression can run across it,
// so that one side can be parsed without the other. In doubt, the answer is no.
import { hasLineBreak, skipTrivia } from "./trivia.js";

/** Words that continue the statement or expression before them, even from a new line. */
const CONTINUES = /^(?:in|instanceof|else|catch|finally|while|with|from|as|extends)(?![\w$])/;
/** The parser accepts a statement that ends in these, but lets it go on where a name follows. */
const OPEN_ENDED = /(?:[,?]|\b(?:const|let|var|static))$/;
const WORD_START = /^[a-zA-Z_$]/;

/** How much of a token must be seen to know it. */
export const TOKEN_REACH: number = "instanceof ".length;

/** Enough to hold the comments before a token, as a rule. */
export const TRIVIA_REACH: number = 4096;

/** The start of the first token in a text, and whether a line ends before it. */
function firstToken(text: string): { token: string; isOnNewLine: boolean } {
  const start = skipTrivia(` ${text}`, 0) - 1;
  return {
    token: text.slice(start, start + TOKEN_REACH),
    isOnNewLine: hasLineBreak(text.slice(0, start)),
  };
}

function startsAfresh({ token, isOnNewLine }: ReturnType<typeof firstToken>): boolean {
  return isOnNewLine && WORD_START.test(token) && !CONTINUES.test(token);
}

/** Whether any expression ends before `following`, which must hold its first token whole or end the file. */
export function endsExpression(following: string, closers: string): boolean {
  const first = firstToken(following);
  if (following.length >= TRIVIA_REACH && first.token.length < TOKEN_REACH) return false;
  return first.token === "" || closers.includes(first.token[0]!) || startsAfresh(first);
}

/** Whether a statement that ends in `last` must end there. */
export function endsStatement(last: string, following: string): boolean {
  const first = firstToken(following);
  if (first.token === "" || first.token.startsWith("/")) return false;
  if (OPEN_ENDED.test(last.slice(-TOKEN_REACH))) return false;
  return last.endsWith(";") ? !CONTINUES.test(first.token) : startsAfresh(first);
}
