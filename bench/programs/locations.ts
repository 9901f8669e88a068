// For each line such as `own 1000`, gets a location that many times and prints the cost of one.
import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { GCProfiler, getHeapStatistics } from "node:v8";
import { callerSrc, src, type SourceLocation } from "srcd";

/** Every result is stored, so that V8 can drop neither the call nor what it allocates. */
const results: unknown[] = Array.from({ length: 256 }, () => ({}));

function log(at: SourceLocation = callerSrc()): SourceLocation {
  return at;
}

class Logger {
  info(_message: unknown, at: SourceLocation = callerSrc()): SourceLocation {
    return at;
  }
}

/** Its `info` is offered a location, for the name's sake, and takes none. Its `note` is not. */
class Bystander {
  info(message: unknown): unknown {
    return message;
  }
  note(message: unknown): unknown {
    return message;
  }
}

const [logger, bystander, message] = [new Logger(), new Bystander(), {}];

/** The compiler cannot see what a `let` holds, so its callers are found from the stack. */
let held = log;

const asFrames = (_: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

/** The cheapest way without a compiler: one frame, never formatted, and no source map. */
function captureLine(): number | null {
  const { stackTraceLimit, prepareStackTrace } = Error;
  Error.stackTraceLimit = 1;
  Error.prepareStackTrace = asFrames;
  const holder = {} as { stack: NodeJS.CallSite[] };
  Error.captureStackTrace(holder, captureLine);
  const line = holder.stack[0].getLineNumber();
  Error.stackTraceLimit = stackTraceLimit;
  Error.prepareStackTrace = prepareStackTrace;
  return line;
}

const routes: Record<string, (calls: number) => void> = {
  own(calls) {
    for (let n = 0; n < calls; n++) results[n & 255] = src();
  },
  passed(calls) {
    for (let n = 0; n < calls; n++) results[n & 255] = log();
  },
  looked(calls) {
    for (let n = 0; n < calls; n++) results[n & 255] = held();
  },
  offered(calls) {
    for (let n = 0; n < calls; n++) results[n & 255] = logger.info(message);
  },
  sameName(calls) {
    for (let n = 0; n < calls; n++) results[n & 255] = bystander.info(message);
  },
  otherName(calls) {
    for (let n = 0; n < calls; n++) results[n & 255] = bystander.note(message);
  },
  captured(calls) {
    for (let n = 0; n < calls; n++) results[n & 255] = captureLine();
  },
};

createInterface({ input: process.stdin }).on("line", (line) => {
  const [route, size] = line.split(" ");
  const calls = Number(size);
  const collections = new GCProfiler();
  globalThis.gc!();
  collections.start();
  const before = getHeapStatistics().used_heap_size;
  const start = performance.now();
  routes[route](calls);
  const ms = performance.now() - start;
  const bytes = getHeapStatistics().used_heap_size - before;
  assert.deepEqual(collections.stop().statistics, [], "a collection hid what was allocated");
  if (route === "captured") assert.equal(typeof results[0], "number");
  else if (route.endsWith("Name")) assert.equal(results[0], message);
  else assert.deepEqual({ ...results[0]! }, { ...results[0]!, fnName: route, lineInFunction: 1 });
  console.log(JSON.stringify({ ns: (ms * 1e6) / calls, bytes: bytes / calls }));
});
