// Decides which comments reach the output: licences, and annotations that other tools read.

import { commentsIn } from "../syntax/text/trivia.js";

// Two patterns, since V8 scans a long comment quickly only if every match starts the same way.
const LICENCE_MARK = /^\/[*/]!/;
const LICENCE_TAG = /@(?:license|preserve)\b/;
const ANNOTATION =
  /[@#]__(?:PURE|NO_SIDE_EFFECTS|INLINE|NOINLINE|KEY)__|@vite-ignore|\b(?:webpack|turbopack)[A-Z]\w+\s*:|\b(?:istanbul|[cv]8) ignore\b/;
/** Kept for the tool that later compiles preserved JSX. */
const JSX_PRAGMA = /@jsx(?:Frag|ImportSource|Runtime)?\s/i;

/** Longer than this, a comment that mentions an annotation is documentation. */
const LONGEST_ANNOTATION = 200;

export function isKept(comment: string): boolean {
  return (
    LICENCE_MARK.test(comment) ||
    LICENCE_TAG.test(comment) ||
    (comment.length <= LONGEST_ANNOTATION && ANNOTATION.test(comment))
  );
}

export function withUnixLines(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** The comments that a gap leaves in the output. */
export function keptComments(gap: string, keepsPragmas: boolean = false): string[] {
  if (!gap.includes("/") && !gap.startsWith("#!")) return [];
  return commentsIn(gap)
    .map(({ text }) => text)
    .filter(
      (text) => text.startsWith("#!") || isKept(text) || (keepsPragmas && JSX_PRAGMA.test(text)),
    )
    .map(withUnixLines);
}
