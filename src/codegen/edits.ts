import type TS from "typescript";
import { skipTrivia } from "../syntax/text/trivia.js";
import type { Mark } from "./body.js";

/** The order of edits that start at one offset. */
export const Rank = {
  /** Completes the innermost expression that ends here. */
  Complete: 0,
  Close: 1,
  /** A semicolon, or another argument. */
  End: 2,
  Open: 3,
  /** Opens the innermost expression that starts here. */
  Inner: 4,
  Replace: 5,
  /** A token to copy whole. Any other edit of it wins. */
  Literal: 6,
} as const;
export type Rank = (typeof Rank)[keyof typeof Rank];

export interface Edit {
  start: number;
  end: number;
  rank: Rank;
  text: string;
  /** A mark to put after `text`. */
  mark: Mark | undefined;
  argument: number;
  /** The offset that `text` maps to, if not that of what it replaces. */
  origin?: number;
  /** A range of the text to print here, with its own edits. */
  moved?: { start: number; end: number };
}

/** Changes to one text, collected in any order. An edit inside a replaced range has no effect. */
export class Edits {
  readonly text: string;
  readonly #list: Edit[] = [];
  #movedEnds: Set<number> | undefined = undefined;

  constructor(text: string) {
    this.text = text;
  }

  get count(): number {
    return this.#list.length;
  }

  startOf(node: { pos: number }): number {
    return skipTrivia(this.text, node.pos);
  }

  add(
    start: number,
    end: number,
    rank: Rank,
    text: string,
    mark?: Mark,
    argument: number = 0,
  ): void {
    this.#list.push({ start, end, rank, text, mark, argument });
  }

  insert(position: number, rank: Rank, text: string): void {
    this.add(position, position, rank, text);
  }

  replace(start: number, end: number, text: string): void {
    this.add(start, end, Rank.Replace, text);
  }

  /** Adds text that stack traces will place at `origin`. */
  addFrom(origin: number, start: number, end: number, rank: Rank, text: string): void {
    this.#list.push({ start, end, rank, text, mark: undefined, argument: 0, origin });
  }

  replaceNode(node: TS.Node, text: string, mark?: Mark, argument?: number): void {
    this.add(this.startOf(node), node.end, Rank.Replace, text, mark, argument);
  }

  /** Takes the space after the node too, so that no line break is left where one would matter. */
  removePrefix(node: { pos: number; end: number }): void {
    this.replace(this.startOf(node), skipTrivia(this.text, node.end), "");
  }

  /**
   * Prints a range at `to`. Another edit must remove it where it stood. Insertions at its end, such
   * as a missing semicolon, go with it.
   */
  move(start: number, end: number, to: number, rank: Rank): void {
    const moved = { start, end };
    this.#list.push({ start: to, end: to, rank, text: "", mark: undefined, argument: 0, moved });
    (this.#movedEnds ??= new Set()).add(end);
  }

  /**
   * The edits that take effect between two offsets, in the order of the output. The text goes on
   * from each edit's `end`, so a move becomes a jump to its range, and a jump back.
   */
  within(start: number, end: number): Edit[] {
    this.#list.sort((a, b) => a.start - b.start || a.rank - b.rank || b.end - a.end);
    const edits = this.#between(start, end);
    const movedEnds = this.#movedEnds;
    if (!movedEnds) return edits;
    return edits.flatMap((edit) => {
      const { moved } = edit;
      if (!moved) return edit.rank <= Rank.End && movedEnds.has(edit.start) ? [] : edit;
      const own = this.#between(moved.start, moved.end).filter(
        (each) => each.start < moved.end || each.rank <= Rank.End,
      );
      return [{ ...edit, end: moved.start }, ...own, { ...edit, start: moved.end }];
    });
  }

  #between(start: number, end: number): Edit[] {
    let position = start;
    return this.#list.filter((edit) => {
      if (edit.start < position || edit.end > end) return false;
      position = edit.end;
      return true;
    });
  }
}
