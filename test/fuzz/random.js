/** A stream of choices that depends only on its seeds (mulberry32). */
export class Random {
  #state;

  constructor(seed, stream) {
    this.#state = seed;
    this.#state = this.#next() ^ Math.imul(stream, 0x9e3779b1);
  }

  #next() {
    let bits = (this.#state = (this.#state + 0x6d2b79f5) | 0);
    bits = Math.imul(bits ^ (bits >>> 15), bits | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return (bits ^ (bits >>> 14)) >>> 0;
  }

  below(limit) {
    return this.#next() % Math.max(limit, 1);
  }

  oneIn(times) {
    return this.below(times) === 0;
  }

  pick(items) {
    return items[this.below(items.length)];
  }
}
