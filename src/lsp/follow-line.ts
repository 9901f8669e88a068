import { diffArrays } from "diff";

/** Comparing takes time with the square of this. After so many changed lines, a mark is dropped. */
const MOST_EDITS = 1000;

/** As the compiler counts them. */
const linesOf = (text: string): string[] => text.split(/\r\n|[\n\r\u2028\u2029]/);

/** Gives where a line of `before` is in `after`, from 1. One that was deleted is nowhere. */
export function lineFollower(before: string, after: string): (line: number) => number | undefined {
  if (before === after) return (line) => line;
  const parts = diffArrays(linesOf(before), linesOf(after), { maxEditLength: MOST_EDITS }) ?? [];
  return (line) => {
    let [old, now] = [1, 1];
    for (const [index, { added, removed, count, value }] of parts.entries()) {
      if (!added && line < old + count) {
        if (!removed) return now + line - old;
        const next = parts[index + 1];
        return next?.added ? now + mostLike(value[line - old]!, next.value, line - old) : undefined;
      }
      if (!added) old += count;
      if (!removed) now += count;
    }
    return undefined;
  };
}

/** Which of the lines that took the place of `line` shares most of its beginning. */
function mostLike(line: string, candidates: string[], otherwise: number): number {
  const wanted = line.trimStart();
  const shared = candidates.map((each) => {
    const text = each.trimStart();
    let length = 0;
    while (length < wanted.length && text[length] === wanted[length]) length++;
    return length;
  });
  const most = Math.max(...shared);
  const inPlace = Math.min(otherwise, candidates.length - 1);
  return shared[inPlace] === most ? inPlace : shared.indexOf(most);
}
