/** In UTF-16 units. The syntax tree of a file this long still fits Node's default heap. */
export const MAX_LENGTH: number = 24 * 1024 * 1024;

/** Levels of syntax. Real code stays under 100, and Node's default stack holds a few times this. */
export const MAX_DEPTH: number = 500;

export class TooDeep extends Error {
  readonly offset: number;

  constructor(offset: number) {
    super(`This code is nested more than ${MAX_DEPTH} levels deep, which is srcd's limit.`);
    this.offset = offset;
  }
}
