/** Walks a changing collection a slice at a time, so that each step has a bounded cost. */
export class RoundRobin<T> {
  readonly #items: () => Iterator<T>;
  #cursor: Iterator<T> | undefined;

  constructor(items: () => Iterator<T>) {
    this.#items = items;
  }

  /** `wrapped` tells that the slice reached the end, so the next one starts afresh. */
  take(count: number): { slice: T[]; wrapped: boolean } {
    this.#cursor ??= this.#items();
    const slice: T[] = [];
    while (slice.length < count) {
      const next = this.#cursor.next();
      if (next.done) {
        this.#cursor = undefined;
        return { slice, wrapped: true };
      }
      slice.push(next.value);
    }
    return { slice, wrapped: false };
  }
}
