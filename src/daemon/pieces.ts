// An output is written from the pieces that the linker has cached. Joining them first would copy the
// whole file for each save, into a string so long that V8 must get fresh pages from the system.
import fs from "node:fs";

/** A text that has not been joined. */
export type Pieces = readonly string[];

/** A UTF-16 unit takes at most this many bytes of UTF-8. */
const MOST_BYTES = 3;
const buffer = Buffer.allocUnsafeSlow(1 << 19);

export function writePieces(descriptor: number, pieces: Pieces): void {
  let length = 0;
  const flush = (): void => {
    fs.writeFileSync(descriptor, buffer.subarray(0, length));
    length = 0;
  };
  for (let index = 0; index < pieces.length; index++) {
    const piece = pieces[index]!;
    if (length + piece.length * MOST_BYTES > buffer.length) flush();
    if (piece.length * MOST_BYTES > buffer.length) fs.writeFileSync(descriptor, piece);
    else length += buffer.write(piece, length);
  }
  flush();
}

export function isSameText(a: Pieces, b: Pieces): boolean {
  let index = 0;
  while (index < a.length && a[index] === b[index]) index++;
  if (index === a.length && index === b.length) return true;
  if (a[index]?.length === b[index]?.length || lengthOf(a) !== lengthOf(b)) return false;
  // They are divided differently, as when one comes from the cache or the disk.
  return a.join("") === b.join("");
}

function lengthOf(pieces: Pieces): number {
  let length = 0;
  for (let index = 0; index < pieces.length; index++) length += pieces[index]!.length;
  return length;
}
