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
const NEAR_REACH = 256;

/** The start of the first token in a text. `#!` is a comment only at the start of a file. */
function firstToken(text: string): number {
  return text.startsWith("#") ? 0 : skipTrivia(text, 0);
}

/** Whether the token at `start` is a word on a new line, and one that continues nothing. */
function startsAfresh(text: string, start: number): boolean {
  const token = text.slice(start, start + TOKEN_REACH);
  return WORD_START.test(token) && !CONTINUES.test(token) && hasLineBreak(text.slice(0, start));
}

/**
 * Whether any expression ends before `following`, which must hold its first token whole or end the
 * file.
 */
function endsExpression(following: string, closers: string): boolean {
  const start = firstToken(following);
  if (following.length >= TRIVIA_REACH && following.length - start < TOKEN_REACH) return false;
  const isEnd = start === following.length;
  return isEnd || closers.includes(following[start]!) || startsAfresh(following, start);
}

/** Whether the token after a unit ends it, whatever expression it ends in. */
export function endsBefore(following: (length: number) => string, closers: string): boolean {
  if (closers.includes(following(1))) return true;
  // A long slice of the tree is costly, and the next token is usually near.
  const near = following(NEAR_REACH);
  const start = firstToken(near);
  const isNear = near.length - start >= TOKEN_REACH && near[start] !== "/";
  return endsExpression(isNear ? near : following(TRIVIA_REACH), closers);
}

/** Whether a statement that ends in `last` must end there. */
export function endsStatement(last: string, following: string): boolean {
  const start = firstToken(following);
  if (start === following.length || following[start] === "/") return false;
  if (last.endsWith(";")) return !CONTINUES.test(following.slice(start, start + TOKEN_REACH));
  return !OPEN_ENDED.test(last.slice(-TOKEN_REACH)) && startsAfresh(following, start);
}
