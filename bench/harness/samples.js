import assert from "node:assert/strict";
import { WORST_AGAINST_RELEASE } from "../targets.js";
import { RELEASED } from "./released.js";
import { sized } from "./settings.js";

/** A comparison that is too close to call goes on for up to this many times its rounds. */
const LONGEST = sized(3, 1);

export const mostRounds = ({ rounds, warmUp = 0 }) => warmUp + rounds * LONGEST;

function quantile(samples, fraction) {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * Math.min(Math.max(fraction, 0), 1);
  const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
  return below + (above - below) * (at % 1);
}

export function summarize(samples) {
  assert(samples.length > 0 && samples.every(Number.isFinite), "a measure has no usable samples");
  return { median: quantile(samples, 0.5), p95: quantile(samples, 0.95), samples: samples.length };
}

/** Whether the limit against a release lies in the 95% confidence interval of two medians' ratio. */
export function isTooCloseToCall(ours, released) {
  // Of n samples, those within √n places of the middle bound the true median 19 times in 20.
  const margin = (samples) => {
    const reach = 1 / Math.sqrt(samples.length);
    return Math.log(quantile(samples, 0.5 + reach) / quantile(samples, 0.5 - reach)) / 2;
  };
  const ratio = quantile(ours, 0.5) / quantile(released, 0.5);
  const distance = Math.abs(Math.log(ratio / WORST_AGAINST_RELEASE));
  return distance < Math.hypot(margin(ours), margin(released));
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
 *
 * Each of `pairs` names srcd and a release. While one is too close to call, rounds are added, in
 * which the other contenders take only every third turn.
 */
export async function interleave(contenders, schedule) {
  const { rounds, warmUp = 0, orderIn } = schedule;
  const { pairs = RELEASED in contenders ? [["srcd", RELEASED]] : [] } = schedule;
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  const isOpen = () =>
    pairs.some(([ours, older]) => isTooCloseToCall(samples[ours], samples[older]));
  for (
    let round = -warmUp;
    round < rounds || (round < mostRounds({ rounds }) && isOpen());
    round++
  ) {
    const order = orderIn?.(round + warmUp) ?? names;
    // Nobody always follows the same rival, or always inherits its garbage.
    for (const name of round % 2 ? order.toReversed() : order) {
      if (round >= rounds && round % 3 !== 0 && !pairs.flat().includes(name)) continue;
      const taken = await contenders[name](round);
      if (round >= 0) samples[name].push(...[taken].flat());
    }
  }
  return samples;
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** Takes samples `times` times, and joins those of each contender. */
export async function pooled(times, takeSamples) {
  const taken = [];
  while (taken.length < times) taken.push(await takeSamples(taken.length));
  return mapValues(taken[0], (_, name) => taken.flatMap((samples) => samples[name]));
}

/** A row with only some of its rivals. */
export const only = (row, ...names) => ({
  ...row,
  against: Object.fromEntries(names.map((name) => [name, row.against[name]])),
});
