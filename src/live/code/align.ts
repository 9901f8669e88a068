// Finds what became of a unit's children, and of places in its text, after an edit.
import { changeBetween, growth } from "../../syntax/text/change.js";
import { type CodeChild, type OwnText, holeOffsets } from "./tree.js";

function lineAround(text: string, offset: number): { line: string; column: number } {
  const whole = text.slice(
    text.lastIndexOf("\n", offset - 1) + 1,
    (text.indexOf("\n", offset) + 1 || text.length + 1) - 1,
  );
  const line = whole.trimStart();
  const start = text.lastIndexOf("\n", offset - 1) + 1 + whole.length - line.length;
  return { line, column: offset - start };
}

/** Where an offset in an old own text is in a new one, or undefined if that is unclear. */
export function alignOffset(before: string, after: string, offset: number): number | undefined {
  if (before === after) return offset;
  const { line, column } = lineAround(before, offset);
  const onlyPlace = (text: string): number | undefined => {
    const index = text.indexOf(line);
    return index >= 0 && index === text.lastIndexOf(line) ? index : undefined;
  };
  const found = onlyPlace(before) === undefined ? undefined : onlyPlace(after);
  if (found !== undefined) return found + column;
  const change = changeBetween(before, after);
  if (offset < change.start) return offset;
  return offset >= change.end ? offset + growth(change) : undefined;
}

interface Candidate {
  child: CodeChild;
  own: string;
  offset: number;
  /** The child's column, and the text of its line in the holder. */
  place: string;
}

/** A holder, with a function that gives the own text of each of its children. */
export interface Side {
  holder: OwnText;
  ownOf(child: CodeChild): string;
}

function candidates({ holder, ownOf }: Side): Candidate[] {
  return holeOffsets(holder).map((offset, index) => {
    const { line, column } = lineAround(holder.own, offset);
    const child = holder.children[index]!;
    return { child, own: ownOf(child), offset, place: `${column} ${line}` };
  });
}

/** Maps each new child to the old child that it is a version of, if there is one. */
export function matchChildren(before: Side, after: Side): Map<CodeChild, CodeChild> {
  const [was, now] = [before.holder, after.holder];
  if (was.own === now.own) {
    return new Map(now.children.map((child, index) => [child, was.children[index]!]));
  }
  const pairs = new Map<CodeChild, CodeChild>();
  let old = candidates(before);
  let fresh = candidates(after);
  /** With `evenly`, a key pairs nothing unless both sides have it equally often. */
  const pairBy = (
    keyOf: (each: Candidate, isOld: boolean) => string | undefined,
    evenly: boolean,
  ): void => {
    const groups = new Map<string, [Candidate[], Candidate[]]>();
    [old, fresh].forEach((side, index) => {
      for (const each of side) {
        const key = keyOf(each, index === 0);
        if (key === undefined) continue;
        const group = groups.get(each.child.form + key) ?? [[], []];
        groups.set(each.child.form + key, group);
        group[index]!.push(each);
      }
    });
    for (const [from, to] of groups.values()) {
      if (evenly && from.length !== to.length) continue;
      to.slice(0, from.length).forEach(({ child }, index) => pairs.set(child, from[index]!.child));
    }
    const taken = new Set(pairs.values());
    old = old.filter(({ child }) => !taken.has(child));
    fresh = fresh.filter(({ child }) => !pairs.has(child));
  };
  pairBy(({ own, place }) => `${place}\0${own}`, true);
  pairBy(({ own }) => own || undefined, true);
  pairBy(({ place }) => place, true);
  pairBy(
    ({ offset }, isOld) => (isOld ? alignOffset(was.own, now.own, offset) : offset)?.toString(),
    true,
  );
  pairBy(({ own, place }) => `${place}\0${own}`, false);
  // The remaining children changed together with their lines, so pair them by their parameters.
  pairBy(({ own }) => /^[^)=]*/.exec(own)![0], true);
  return pairs;
}
