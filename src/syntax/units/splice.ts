import type { Unit } from "./unit.js";

/** One level of the way from the root to a unit. */
export interface PathStep {
  parent: Unit;
  index: number;
  /** The child's offset in the file. */
  start: number;
}

/**
 * Up to `length` characters of the file, from an offset in the unit that `path` leads to, or at its
 * end. They are read from the nearest holder that has them all.
 */
export function textAlong(path: readonly PathStep[], start: number, length: number): string {
  for (let level = path.length - 1; ; level--) {
    const { parent } = path[level]!;
    const offset = level === 0 ? start : start - path[level - 1]!.start;
    if (level === 0 || offset + length <= parent.length)
      return parent.slice(offset, offset + length);
  }
}

/** Puts `units` in place of `count` children where `path` ends, and returns what was there. */
export function splice(path: readonly PathStep[], count: number, units: Unit[]): Unit[] {
  const { parent, index } = path.at(-1)!;
  const removed = parent.children.slice(index, index + count);
  if (count !== 1 || units.length !== 1) {
    // Only the module gains and loses children without being replaced itself.
    const children = parent.children
      .slice(0, index)
      .concat(units, parent.children.slice(index + count));
    parent.setContent(Array<string>(children.length + 1).fill(""), children);
    return removed;
  }
  const characters = units[0]!.length - removed[0]!.length;
  const functions = units[0]!.functions - removed[0]!.functions;
  parent.children[index] = units[0]!;
  for (const step of path) step.parent.resizeChild(step.index, characters, functions);
  return removed;
}

/** How many functions follow `count` siblings, of which `path` leads to the first. */
export function functionsAfter(path: readonly PathStep[], count: number): number {
  return path.reduce((sum, { parent, index }, level) => {
    return sum + parent.countFunctionsAfter(level === path.length - 1 ? index + count - 1 : index);
  }, 0);
}
