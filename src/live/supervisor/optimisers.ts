// While a first start keeps srcd and the program busy on a core each, the threads of V8's optimisers
// take more time from them than they give back.
import { availableParallelism } from "node:os";
import { setFlagsFromString } from "node:v8";

/** How often a function runs before each optimiser takes it. */
const CALLS = {
  usual: { maglev: 400, turbofan: 10_000 },
  delayed: { maglev: 2500, turbofan: 200_000 },
};
/** The version whose usual numbers those are. Node 24 has it. */
const V8_VERSION = "13.";
const BUSY_CORES = 2;

let isDelayed = false;

export function delayOptimisers(wanted: boolean, cores: number = availableParallelism()): void {
  if (wanted === isDelayed || cores > BUSY_CORES || !process.versions.v8.startsWith(V8_VERSION))
    return;
  isDelayed = wanted;
  for (const [optimiser, calls] of Object.entries(wanted ? CALLS.delayed : CALLS.usual))
    setFlagsFromString(`--invocation-count-for-${optimiser}=${calls}`);
}
