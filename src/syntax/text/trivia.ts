import { ts } from "../parsing/typescript.js";

const SLASH = 0x2f;
const STAR = 0x2a;
const LINE_BREAK = /[\n\r\u2028\u2029]/g;

export function isLineBreak(char: number): boolean {
  return char === 0x0a || char === 0x0d || char === 0x2028 || char === 0x2029;
}

export function hasLineBreak(text: string): boolean {
  return endOfLine(text, 0) < text.length;
}

export function isSpace(char: number): boolean {
  if (char <= 0x20) return char === 0x20 || (char >= 0x09 && char <= 0x0d);
  return char > 0x7f && ts.isWhiteSpaceLike(char);
}

function endOfLine(text: string, position: number): number {
  LINE_BREAK.lastIndex = position;
  return LINE_BREAK.test(text) ? LINE_BREAK.lastIndex - 1 : text.length;
}

/** The end of the comment at `position`, or `position` if no whole comment starts there. */
export function commentEnd(text: string, position: number): number {
  if (text.charCodeAt(position) !== SLASH) return position;
  const next = text.charCodeAt(position + 1);
  if (next === SLASH) return endOfLine(text, position + 2);
  const close = next === STAR ? text.indexOf("*/", position + 2) : -1;
  return close < 0 ? position : close + 2;
}

/** The start of the first token at or after `position`. */
export function skipTrivia(text: string, position: number): number {
  if (position === 0 && text.startsWith("#!")) position = endOfLine(text, 0);
  while (position < text.length) {
    const end = isSpace(text.charCodeAt(position)) ? position + 1 : commentEnd(text, position);
    if (end === position) break;
    position = end;
  }
  return position;
}

/** Whether `text` is only space and comments, and would leave the token after it alone. */
export function isTrivia(text: string): boolean {
  return skipTrivia(` ${text};`, 0) === text.length + 1;
}

export interface Comment {
  start: number;
  text: string;
}

/** The comments in a run of trivia. A leading `#!` line counts as one. */
export function commentsIn(trivia: string): Comment[] {
  const comments: Comment[] = [];
  for (let start = 0; start < trivia.length;) {
    const isShebang = start === 0 && trivia.startsWith("#!");
    const end = isShebang ? endOfLine(trivia, 0) : commentEnd(trivia, start);
    if (end > start) comments.push({ start, text: trivia.slice(start, end) });
    start = Math.max(end, start + 1);
  }
  return comments;
}
