// Calls every function of a generated module each millisecond, and prints each edit that it meets.
import * as steps from "./generated.ts";

/** Longer than start-up, which srcd would not patch, and than a watcher takes to be ready. */
const STARTED_AFTER_TICKS = 200;

const seen = new Set<string>();
let ticks = 0;

function mark(marker: string): void {
  if (!seen.has(marker)) console.log(marker);
  seen.add(marker);
}

function tick(): void {
  for (const name of names) steps[name]([1], { limit: 1 });
  if (++ticks === STARTED_AFTER_TICKS) console.log("ticking");
}

const names = Object.keys(steps);
Object.assign(globalThis, { mark });
setInterval(tick, 1);
// For dynohot: only the edited module runs again.
import.meta.hot?.accept("./generated.js");
