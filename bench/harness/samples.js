import assert from "node:assert/strict";

export function summarize(samples) {
  assert(samples.length > 0 && samples.every(Number.isFinite), "a measure has no usable samples");
  const sorted = samples.toSorted((a, b) => a - b);
  const quantile = (fraction) => {
    const at = (sorted.length - 1) * fraction;
    const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
    return below + (above - below) * (at % 1);
  };
  return { median: quantile(0.5), p95: quantile(0.95), samples: samples.length };
}

/** The milliseconds that a synchronous call takes, and its result. */
export function timed(call) {
  const start = performance.now();
  const result = call();
  return [performance.now() - start, result];
}

/**
 * Lets each contender take a turn in every round, so that a slow spell of the machine falls on all
 * of them. A turn gives any number of samples. Warm-up rounds have negative numbers and are dropped.
 */
export async function interleave(contenders, { rounds, warmUp = 0, orderIn }) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -warmUp; round < rounds; round++) {
    const order = orderIn?.(round + warmUp) ?? names;
    // Nobody always follows the same rival, or always inherits its garbage.
    for (const name of round % 2 ? order.toReversed() : order) {
      const taken = await contenders[name](round);
      if (round >= 0) samples[name].push(...[taken].flat());
    }
  }
  return samples;
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** A row with only some of its rivals. */
export const only = (row, ...names) => ({
  ...row,
  against: Object.fromEntries(names.map((name) => [name, row.against[name]])),
});
