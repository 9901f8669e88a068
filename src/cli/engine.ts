// V8's defaults suit a program that runs the same few loops for long. A compiler runs much code a
// few thousand times each, and is waited for while it is still cold. These are for srcd's own
// processes only, and never for a user's program or for a tool that embeds srcd.
import { setFlagsFromString } from "node:v8";

const FOR_COMPILING = [
  // Optimising a parser with its callees inlined takes so long that the code arrives after the work.
  "--no-turbo-inlining",
  // A syntax tree outlives a collection or two, and V8 then takes all such objects for lasting ones.
  "--no-allocation-site-pretenuring",
  // Between two saves, V8 would drop the code that a save needs for not having run lately.
  "--no-flush-bytecode",
];

/**
 * V8 lets a heap grow to four times what is live before it collects, which suits a short run. A
 * daemon that stays all day does better to collect sooner.
 */
const HEAP_GROWTH_PERCENT = 15;

/** Call it once Node's own modules are loaded: their cached code holds only under V8's defaults. */
export function tuneForCompiling(): void {
  for (const flag of FOR_COMPILING) setFlagsFromString(flag);
}

export function tuneForStaying(): void {
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT}`);
}
