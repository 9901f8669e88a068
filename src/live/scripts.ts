// The scripts that a program runs, and the way from a position in one to today's code.
import { lineStarts } from "../loctable/lines.js";
import { firstIndex } from "../syntax/search.js";
import { alignOffset } from "./align.js";
import { codeOffset, type Holder, type Identity } from "./code-tree.js";
import type { Piece } from "./shells.js";

/** A stretch of a holder's own text, as it was when a script was printed. */
interface Chunk {
  start: number;
  ownOffset: number;
  own: string;
  identity: Identity;
}

export class Script {
  private readonly lines: number[];
  private readonly pieces: Piece[];
  private readonly chunks: Chunk[] = [];

  /** `holder` holds all of the code that `pieces` come from. */
  constructor(text: string, pieces: Piece[], holder: Holder) {
    this.lines = lineStarts(text);
    this.pieces = pieces;
    this.addChunks(holder);
  }

  private addChunks({ start, own, parts, identity }: Holder): void {
    let ownOffset = 0;
    for (const part of parts) {
      this.chunks.push({ start, ownOffset, own, identity });
      if (part.kind === "function") this.addChunks(part);
      ownOffset += part.start - start + 1;
      start = part.end;
    }
    this.chunks.push({ start, ownOffset, own, identity });
  }

  /** The offset in today's code of a frame's position, or nothing if that code is gone. */
  locate(line: number, column: number): number | "shell" | undefined {
    const { pieces, chunks } = this;
    const at = (this.lines[line - 1] ?? Infinity) + column - 1;
    const piece = pieces[firstIndex(pieces.length, (index) => pieces[index]!.at > at) - 1]!;
    if (piece.from === "shell") return "shell";
    const offset = piece.isCopy ? piece.from + at - piece.at : piece.from;
    const chunk = chunks[firstIndex(chunks.length, (index) => chunks[index]!.start > offset) - 1];
    const holder = chunk?.identity.current;
    if (!holder) return undefined;
    const ownOffset = alignOffset(chunk.own, holder.own, chunk.ownOffset + offset - chunk.start);
    return ownOffset === undefined ? undefined : codeOffset(holder, ownOffset);
  }
}

/**
 * A replaced patch can still be on the stack, or have made closures that live on. So many are
 * remembered; a frame in an older one has no known position, and memory stays flat.
 */
const REPLACED_SCRIPTS = 200;

/** One file's patch scripts, by their numbers. */
export class PatchScripts {
  private readonly scripts: Map<number, Script> = new Map();
  private readonly latest: Map<Identity, number> = new Map();
  private readonly replaced: number[] = [];
  private count: number = 0;

  get nextNumber(): number {
    return this.count + 1;
  }

  add(identity: Identity, script: Script): void {
    const previous = this.latest.get(identity);
    this.scripts.set(++this.count, script);
    this.latest.set(identity, this.count);
    if (previous !== undefined) this.replaced.push(previous);
    if (this.replaced.length > REPLACED_SCRIPTS) this.scripts.delete(this.replaced.shift()!);
  }

  get(number: number): Script | undefined {
    return this.scripts.get(number);
  }
}
