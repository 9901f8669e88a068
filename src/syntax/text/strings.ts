/** V8 copies a shorter substring, and makes a longer one a view of its parent. */
const SHORTEST_SLICE = 13;

const scratch = Buffer.allocUnsafeSlow(1 << 14);

/**
 * A V8 substring keeps its whole parent alive. So text that outlives an edit is copied, which frees
 * the parent.
 */
export function detach(text: string): string {
  return text.length < SHORTEST_SLICE ? text : ` ${text}`.slice(1);
}

/**
 * A detached copy that takes one byte a character if it can. Every piece of a text with a single
 * wide character takes two, and so would all the output that such a piece is joined into.
 */
export function compact(text: string): string {
  if (/[\u0100-\uffff]/.test(text)) return detach(text);
  const bytes = text.length <= scratch.length ? scratch : Buffer.allocUnsafe(text.length);
  return bytes.toString("latin1", 0, bytes.write(text, 0, "latin1"));
}
