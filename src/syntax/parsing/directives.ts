import type TS from "typescript";
import { firstIndex } from "../text/search.js";
import { skipTrivia } from "../text/trivia.js";
import { Kind } from "./typescript.js";

export const LINE_DIRECTIVE: RegExp = /\/\/[ \t]*#line\b/g;

export interface Range {
  start: number;
  end: number;
}

/** The runs of trivia in a parsed text that hold a `#line` comment, in order. */
export function directiveGaps(file: TS.SourceFile): Range[] {
  const { text } = file;
  const gaps: Range[] = [];
  if (!text.includes("#line")) return gaps;
  for (const { index } of text.matchAll(LINE_DIRECTIVE)) {
    if (index < (gaps.at(-1)?.end ?? 0)) continue;
    const token = tokenEndingAfter(file, index);
    if (!token || token.kind === Kind.JsxText) continue;
    const end = skipTrivia(text, token.pos);
    if (index < end) gaps.push({ start: token.pos, end });
  }
  return gaps;
}

function tokenEndingAfter(file: TS.SourceFile, position: number): TS.Node | undefined {
  let node: TS.Node | undefined = file;
  while (node && node.kind > Kind.LastToken) {
    // `getChildren` reads the `</` of `<//* note */>` as the start of a comment, and may throw.
    if (node.kind === Kind.JsxClosingFragment || node.kind === Kind.JsxClosingElement)
      return undefined;
    const children: readonly TS.Node[] = node.getChildren(file);
    node = children[firstIndex(children.length, (index) => children[index]!.end > position)];
  }
  return node;
}
