// Finds what became of a function's parts, and of places in its text, after an edit.
import { changeBetween, growth } from "../syntax/change.js";
import { type Holder, markOffsets, type Part } from "./code-tree.js";

type Text = Pick<Holder, "start" | "own" | "parts">;

function lineAround(text: string, offset: number): { line: string; column: number } {
  const whole = text.slice(
    text.lastIndexOf("\n", offset - 1) + 1,
    (text.indexOf("\n", offset) + 1 || text.length + 1) - 1,
  );
  const line = whole.trimStart();
  const start = text.lastIndexOf("\n", offset - 1) + 1 + whole.length - line.length;
  return { line, column: offset - start };
}

/** Where an offset in an old own text is in a new one, or nothing if that cannot be told. */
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
  part: Part;
  offset: number;
  /** Its line in its holder, and where on that line it is. */
  place: string;
}

function candidates(holder: Text): Candidate[] {
  return markOffsets(holder).map((offset, index) => {
    const { line, column } = lineAround(holder.own, offset);
    return { part: holder.parts[index]!, offset, place: `${column} ${line}` };
  });
}

function kindOf(part: Part): string {
  return part.kind === "site" ? "site" : [part.isArrow, part.isAsync, part.isGenerator].join();
}

const textOf = (part: Part): string => (part.kind === "site" ? "" : part.own);

/** For each new part that has one, the old part that it is a version of. */
export function matchParts(before: Text, after: Text): Map<Part, Part> {
  const pairs = new Map<Part, Part>();
  if (before.own === after.own) {
    after.parts.forEach((part, index) => {
      if (kindOf(part) === kindOf(before.parts[index]!)) pairs.set(part, before.parts[index]!);
    });
    return pairs;
  }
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
        const group = groups.get(kindOf(each.part) + key) ?? [[], []];
        groups.set(kindOf(each.part) + key, group);
        group[index]!.push(each);
      }
    });
    for (const [from, to] of groups.values()) {
      if (evenly && from.length !== to.length) continue;
      to.slice(0, from.length).forEach(({ part }, index) => pairs.set(part, from[index]!.part));
    }
    const taken = new Set(pairs.values());
    old = old.filter(({ part }) => !taken.has(part));
    fresh = fresh.filter(({ part }) => !pairs.has(part));
  };
  pairBy(({ part, place }) => `${place}\0${textOf(part)}`, true);
  pairBy(({ part }) => textOf(part) || undefined, true);
  pairBy(({ place }) => place, true);
  pairBy(
    ({ offset }, isOld) =>
      (isOld ? alignOffset(before.own, after.own, offset) : offset)?.toString(),
    true,
  );
  pairBy(({ part, place }) => `${place}\0${textOf(part)}`, false);
  // What is left was rewritten together with the line around it, unless its parameters differ too.
  pairBy(({ part }) => /^[^)=]*/.exec(textOf(part))![0], true);
  return pairs;
}
