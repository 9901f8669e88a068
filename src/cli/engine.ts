// V8's defaults suit a program that runs the same few loops for long. A compiler runs much code a
// few thousand times each, and is waited for while it is still cold. These are for srcd's own
// processes only, and never for a user's program or for a tool that embeds srcd.
import { readdirSync } from "node:fs";
import { availableParallelism, getPriority, setPriority } from "node:os";
import { setFlagsFromString } from "node:v8";

/** V8 may be optimising on another thread as these are set, so none may be one that it checks twice. */
const FOR_COMPILING = [
  // With any but its smallest callees inlined, a parser's optimised code arrives after the work.
  // `--max-inlined-bytecode-size` would do the same, but V8 aborts if that changes during a job.
  "--max-inlined-bytecode-size-cumulative=0",
  // A syntax tree outlives a collection or two, and V8 then takes all such objects for lasting ones.
  "--no-allocation-site-pretenuring",
];

/** Node gives V8 this many threads to optimise and collect on, however few cores there are. */
const V8_THREADS = 4;
/** They then get about a tenth of a core that the main thread wants, and all of any other. */
const NICER_BY = 10;
const NICEST = 19;

/**
 * V8 lets a heap grow to four times what is live before it collects, which suits a short run. A
 * daemon that stays all day does better to collect sooner.
 */
const HEAP_GROWTH_PERCENT = 15;

/** Call it once Node's own modules are loaded: their cached code holds only under V8's defaults. */
export function tuneForCompiling(): void {
  for (const flag of FOR_COMPILING) setFlagsFromString(flag);
  if (process.platform === "linux" && availableParallelism() <= V8_THREADS) favourMainThread();
}

export function tuneForStaying(): void {
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT}`);
}

/** On Linux each thread has a priority of its own. What the main thread starts inherits only its. */
function favourMainThread(): void {
  try {
    const priority = Math.min(getPriority() + NICER_BY, NICEST);
    const threads = readdirSync("/proc/self/task").map(Number);
    // Another namespace's /proc has numbers that mean other processes here.
    if (!threads.includes(process.pid)) return;
    for (const thread of threads) if (thread !== process.pid) setPriority(thread, priority);
  } catch {
    // A sandbox may hide the threads, or refuse. They then share the cores as they did.
  }
}
