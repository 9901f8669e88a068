import { listsOf, spliceLog } from "../units/fact-log.js";
import type { Block } from "../units/facts.js";
import { detach } from "../text/strings.js";
import type { Touched } from "./touched.js";
import { Unit } from "../units/unit.js";

/** The function with `part` in place of the touched statements, as parsing all of it would give. */
export function withPart(unit: Unit, touched: Touched, part: Unit): Unit {
  const { start, end, firstChild, old, offset } = touched;
  const lastChild = firstChild + old.children.length;
  const inner = part.chunks.slice();
  inner[0] = unit.chunks[firstChild]!.slice(0, offset - unit.chunkStart(firstChild)) + inner[0];
  inner[inner.length - 1] += unit.chunks[lastChild]!.slice(
    offset + old.length - unit.chunkStart(lastChild),
  );
  const joined = new Unit(
    unit.shape,
    unit.chunks.toSpliced(firstChild, old.chunks.length, ...inner.map(detach)),
    unit.children.toSpliced(firstChild, old.children.length, ...part.children),
  );
  joined.name = unit.name;
  joined.scope = unit.scope;
  joined.depth = unit.depth;
  joined.bodyStart = unit.bodyStart;

  const facts = unit.facts!;
  const index = facts.index!;
  const added = part.facts!.index!;
  const growth = part.ownLength + part.children.length - (end - start);
  const log = spliceLog(index.log, { start, end, growth }, added.log);
  const blocks = index.isExpression
    ? index.blocks
    : spliceBlocks(index.blocks, touched, added.blocks, growth);
  joined.facts = Object.assign({ ...facts }, listsOf(log));
  joined.facts.index = { ...index, blocks, log };
  return joined;
}

/** The first of `added` is the part itself, and the rest are the blocks inside it. */
function spliceBlocks(
  blocks: Block[],
  { block: edited, first, last, start, end }: Touched,
  added: Block[],
  growth: number,
): Block[] {
  const before: Block[] = [];
  const after: Block[] = [];
  for (let index = 0; index < blocks.length; index++) {
    const block = blocks[index]!;
    const { bounds } = block;
    if (block === edited) {
      const joined = bounds.slice(0, first + 2);
      const own = added[0]!.bounds;
      for (let at = 2; at < own.length; at += 2)
        joined.push(start + own[at]!, bounds[first + 1]! + own[at + 1]!);
      for (let at = last + 2; at < bounds.length; at += 2)
        joined.push(bounds[at]! + growth, bounds[at + 1]!);
      before.push({ ...block, bounds: joined });
    } else if (bounds[0]! <= start) before.push(shifted(block, end + 1, growth));
    else if (bounds[0]! > end) after.push(shifted(block, 0, growth));
  }
  for (let index = 1; index < added.length; index++) before.push(shifted(added[index]!, 0, start));
  return before.concat(after);
}

/** The block with each offset at or after `from` moved by `by`. */
function shifted(block: Block, from: number, by: number): Block {
  const { scope, context, depth } = block;
  if (block.bounds[block.bounds.length - 2]! < from) return block;
  const bounds = block.bounds.slice();
  for (let at = 0; at < bounds.length; at += 2) if (bounds[at]! >= from) bounds[at]! += by;
  return { scope, context, depth, bounds };
}
