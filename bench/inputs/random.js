const SEED = 2029;

/** A linear congruential generator: every run makes the same choices. */
export class Random {
  #state = SEED;

  below(limit) {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.#state / 2 ** 32) * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Up to `count` different items. */
  sample(items, count) {
    const left = [...items];
    const length = Math.min(count, items.length);
    return Array.from({ length }, () => left.splice(this.below(left.length), 1)[0]);
  }
}
