// Subtracts the time that a process spent waiting from `process.uptime` and `performance`.
import { wrap } from "./wrap.js";

const { now } = Object.getPrototypeOf(performance) as typeof performance;
let waitedMs = 0;

/** Call it before any package can have taken a copy of these functions. */
export function prepareClocks(): void {
  const prototype = Object.getPrototypeOf(performance) as object;
  const origin = Object.getOwnPropertyDescriptor(prototype, "timeOrigin")!;
  const { timeOrigin } = performance;
  Object.defineProperty(prototype, "timeOrigin", { ...origin, get: () => timeOrigin + waitedMs });
  wrap(process, "uptime", (call) => (call() as number) - waitedMs / 1000);
  wrap(prototype, "now", (call) => (call() as number) - waitedMs);
  // When given no time, `mark` and `measure` read Node's internal clock, which is not adjusted.
  wrap(prototype, "mark", (call, args) => {
    const options = args[1] ?? {};
    if (args.length > 0 && typeof options === "object")
      args[1] = {
        ...options,
        startTime: (options as { startTime?: number }).startTime ?? performance.now(),
      };
    return call();
  });
  wrap(prototype, "measure", (call, args) => {
    const options = (typeof args[1] === "object" && args[1]) || {};
    const { start, end, duration } = options as Record<string, unknown>;
    const hasEnd = (args[2] ?? end ?? (start === undefined ? undefined : duration)) !== undefined;
    if (args.length > 0 && !hasEnd) {
      const from = typeof args[1] === "string" ? { start: args[1] } : options;
      args[1] = { ...from, end: performance.now() };
    }
    return call();
  });
}

/** The clocks stand still while `wait` runs. */
export function withClocksStopped(wait: () => void): void {
  const start = now.call(performance);
  wait();
  waitedMs += now.call(performance) - start;
}
