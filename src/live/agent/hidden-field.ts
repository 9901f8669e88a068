// Attaches a value to an object of the program's, where the program cannot see it. A `WeakMap` does
// the same, but takes about twice as long when it gets an entry for every promise.

/** A constructor that returns an object has its subclass add the private fields to that object. */
const Given = function (object: object): object {
  return object;
} as unknown as new (object: object) => object;

export interface HiddenField<T> {
  get(object: object): T | undefined;
  /** At most once for each object. */
  add(object: object, value: T): void;
}

export function hiddenField<T>(): HiddenField<T> {
  return class Field extends Given {
    readonly #value: T;

    private constructor(object: object, value: T) {
      super(object);
      this.#value = value;
    }

    static get(object: object): T | undefined {
      return #value in object ? object.#value : undefined;
    }

    static add(object: object, value: T): void {
      void new Field(object, value);
    }
  };
}
