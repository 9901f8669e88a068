import fc from "fast-check";

/** Runs `check` on seeded streams of choices. `SRCD_SEED` and `SRCD_RUNS` make a longer search. */
export function forSeeds(runs: number, check: (random: Random) => Promise<void>) {
  const choices = fc.infiniteStream(fc.noBias(fc.nat()), { noHistory: true });
  return fc.assert(
    fc.asyncProperty(choices, (stream) => check(new Random(stream))),
    {
      seed: Number(process.env.SRCD_SEED ?? 2029),
      numRuns: runs * Number(process.env.SRCD_RUNS ?? 1),
      includeErrorInReport: true,
    },
  );
}

export class Random {
  constructor(private readonly stream: Iterator<number>) {}

  below(limit: number) {
    return this.stream.next().value % Math.max(limit, 1);
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }
}
