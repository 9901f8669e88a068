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

/** Strings compare at `memcmp` speed, so equal text is skipped in blocks that halve on a miss. */
const LARGEST_BLOCK = 1 << 14;

/** How many characters two texts share at their starts, or else at their ends. */
function commonLength(a: string, b: string, limit: number, atEnd: boolean): number {
  let length = 0;
  for (let block = LARGEST_BLOCK; block >= 1; block >>= 1) {
    for (; length + block <= limit; length += block) {
      const inA = atEnd ? a.length - length - block : length;
      const inB = atEnd ? b.length - length - block : length;
      if (a.slice(inA, inA + block) !== b.slice(inB, inB + block)) break;
    }
  }
  return length;
}

/** The one smallest change that turns `before` into `after`. */
export function changeBetween(before: string, after: string): Change {
  const shorter = Math.min(before.length, after.length);
  const prefix = commonLength(before, after, shorter, false);
  const suffix = commonLength(before, after, shorter - prefix, true);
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
