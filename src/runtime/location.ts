// The functions in this folder are copied into tables as text. So every one is exported, none uses
// a variable of its module, and all keep to syntax that any bundler or recent browser can read.

/** A place in source code. Lines and columns count from 1; columns count UTF-16 units. */
export interface SourceLocation {
  /** `name` in the nearest package.json, or `""`. */
  readonly module: string;
  /** From that package.json's folder, with forward slashes. `<unknown>` for an unknown caller. */
  readonly file: string;
  /** `main`, `Class.method`, `outer.<anonymous>` or `<module>`. */
  readonly fnName: string;
  readonly line: number;
  readonly column: number;
  /** 0 on the line of the function's first token. */
  readonly lineInFunction: number;
  /** The position in the file that was compiled, under a `#line` directive or an input map. */
  readonly generated?: { readonly file: string; readonly line: number; readonly column: number };
  /** `file:line:column`. */
  toString(): string;
}

export type LocationFields = Omit<SourceLocation, "toString">;

/** Finds a package's folder at run time: `root` is relative to the folder of the file `from`. */
export interface PackageHome {
  from: string;
  root: string;
}

/** The result is a plain object, so that locations from any table compare equal by their fields. */
export function createLocation(
  home: PackageHome | undefined,
  fields: LocationFields,
): SourceLocation {
  return Object.defineProperties(fields, {
    toString: { value: () => `${fields.file}:${fields.line}:${fields.column}` },
    [Symbol.for("srcd.home")]: { value: home },
  });
}
