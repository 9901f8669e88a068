/** Replaces the range from `start` to `end` of some text. */
export interface Change {
  start: number;
  end: number;
  text: string;
}

/** A change that is known already, with the text that it was made to. */
export interface KnownChange {
  before: string;
  change: Change;
}

/** Text that need not exist as one string. */
export interface Text {
  readonly length: number;
  slice(start: number, end: number): string;
}

/** Strings and buffers compare at `memcmp` speed, so they go in blocks that halve on a miss. */
const LARGEST_BLOCK = 1 << 14;

/** Whether `size` items of `a`, from `inA`, equal those of `b`, from `inB`. */
export type SameBlock<T> = (a: T, inA: number, b: T, inB: number, size: number) => boolean;

/** How many items two sequences share at their starts, or else at their ends. */
export function commonLength<T extends { length: number }>(
  a: T,
  b: T,
  limit: number,
  atEnd: boolean,
  isSame: SameBlock<T>,
): number {
  let length = 0;
  for (let block = LARGEST_BLOCK; block >= 1; block >>= 1) {
    for (; length + block <= limit; length += block) {
      const inA = atEnd ? a.length - length - block : length;
      const inB = atEnd ? b.length - length - block : length;
      if (!isSame(a, inA, b, inB, block)) break;
    }
  }
  return length;
}

const sameText: SameBlock<string> = (a, inA, b, inB, size) =>
  a.slice(inA, inA + size) === b.slice(inB, inB + size);

/** The one smallest change that turns `before` into `after`. */
export function changeBetween(before: string, after: string): Change {
  const shorter = Math.min(before.length, after.length);
  const prefix = commonLength(before, after, shorter, false, sameText);
  const suffix = commonLength(before, after, shorter - prefix, true, sameText);
  return {
    start: prefix,
    end: before.length - suffix,
    text: after.slice(prefix, after.length - suffix),
  };
}

/** The one smallest change of `base` that does `first`, if there is one, and then `second`. */
export function mergeChanges(base: Text, first: Change | undefined, second: Change): Change {
  first ??= { start: second.start, end: second.start, text: "" };
  const start = Math.min(first.start, second.start);
  const end = Math.max(first.end, second.end - growth(first));
  const between = base.slice(start, first.start) + first.text + base.slice(first.end, end);
  const after = applyChange(between, second, start);
  const inner = changeBetween(base.slice(start, end), after);
  return { start: start + inner.start, end: start + inner.end, text: inner.text };
}

/** Applies `change` to the part of a text that begins at `offset`. */
export function applyChange(text: string, change: Change, offset: number = 0): string {
  return text.slice(0, change.start - offset) + change.text + text.slice(change.end - offset);
}

export function growth(change: Change): number {
  return change.text.length - (change.end - change.start);
}

export function isEmpty(change: Change): boolean {
  return change.start === change.end && change.text === "";
}
