// After a save only the bytes that differ are decoded. A long string needs fresh pages from the
// system, which takes longer than compiling an edit does.
import { isAscii, isUtf8 } from "node:buffer";
import { type Change, commonLength, type SameBlock } from "../syntax/text/change.js";

const COUNTED_BLOCK = 1 << 9;

/** The change between two texts in UTF-8, of which `old` is valid. Nothing if `bytes` is not. */
export function decodeChange(old: Buffer, bytes: Buffer): Change | undefined {
  const shorter = Math.min(old.length, bytes.length);
  let start = commonLength(old, bytes, shorter, false, sameBytes);
  while (isContinuation(old[start])) start--;
  let tail = commonLength(old, bytes, shorter - start, true, sameBytes);
  while (isContinuation(old[old.length - tail])) tail--;

  const changed = bytes.subarray(start, bytes.length - tail);
  if (!isUtf8(changed)) return undefined;
  const from = lengthOf(old.subarray(0, start));
  const to = from + lengthOf(old.subarray(start, old.length - tail));
  return { start: from, end: to, text: changed.toString() };
}

const isContinuation = (byte: number = 0): boolean => (byte & 0xc0) === 0x80;

const sameBytes: SameBlock<Buffer> = (a, inA, b, inB, size) =>
  a.compare(b, inB, inB + size, inA, inA + size) === 0;

/** The length of the text that some valid UTF-8 stands for. */
function lengthOf(bytes: Buffer): number {
  if (isAscii(bytes)) return bytes.length;
  const half = bytes.length >> 1;
  if (bytes.length > COUNTED_BLOCK)
    return lengthOf(bytes.subarray(0, half)) + lengthOf(bytes.subarray(half));
  let length = 0;
  // A character of four bytes is a surrogate pair.
  for (let index = 0; index < bytes.length; index++)
    if (!isContinuation(bytes[index])) length += bytes[index]! >= 0xf0 ? 2 : 1;
  return length;
}
