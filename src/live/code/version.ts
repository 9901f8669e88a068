import type { Layout } from "../../codegen/linking/layout.js";
import type { Surface } from "../../compiler/surface.js";
import { lineStarts } from "../../loctable/lines.js";
import type { Format } from "../../project/project.js";
import { type CompiledMap, frameLocator, type Locate } from "../../runtime/frames.js";
import type { LocationFields } from "../../runtime/location.js";
import { firstIndex } from "../../syntax/text/search.js";
import type { Effects } from "./statements.js";

/** A value that is worked out, or decoded from the cache, when it is first wanted. */
export type Lazy<T> = () => T;

export function lazy<T>(make: () => T): Lazy<T> {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** Where a file is. Its `key` is a hash of its path, by which live code names it. */
export interface FileHome {
  path: string;
  key: string;
  /** The name and folder of its package. */
  module: string;
  root: string;
}

/** What a start needs of a file's live code. */
export interface Loadable {
  script: Buffer;
  effects: Effects;
}

/** Enough data to answer questions about a file's live code without building its tree. */
export interface ScriptIndex {
  pieces: number[];
  /** By id, the start and end of each unit's `toString()` in the plain code. */
  texts: [start: number, end: number][];
  /** The imports that are used in another way than by naming a member. */
  bare: string[];
}

export interface VersionParts {
  home: FileHome;
  format: Format;
  /** The text that was compiled. */
  source: string;
  loads: Layout["loads"];
  /** Its methods that take a location. */
  methods: NonNullable<Surface["methods"]>;
  /** The code as a build prints it, but without the build id, which changes with every edit. */
  code: Lazy<string>;
  map: Lazy<string>;
  details: Lazy<{ layout: Layout; locations: LocationFields[] }>;
  loadable: Lazy<Loadable>;
  index: Lazy<ScriptIndex>;
}

/** One version of a file that compiled. */
export interface Version extends VersionParts {
  /** The source location of an offset in the code, and the end of its return address. */
  locate(offset: number): { fields: LocationFields; address: string } | undefined;
  /**
   * The physical source position nearest to an offset, since lines that the linker adds have none.
   */
  near(offset: number): { line: number; column: number };
}

export function versionOf(parts: VersionParts): Version {
  const decoded = lazy((): { find: Locate; lines: number[]; id: string } => {
    const map = JSON.parse(parts.map()) as CompiledMap;
    return { find: frameLocator(map), lines: lineStarts(parts.code()), id: map.x_srcd.id };
  });
  const locate: Version["locate"] = (offset) => {
    const { find, lines, id } = decoded();
    const line = firstIndex(lines.length, (index) => lines[index]! > offset);
    const column = offset - lines[line - 1]! + 1;
    const fields = find(line, column);
    return fields && { fields, address: `${line}:${column}#${id}` };
  };
  const near: Version["near"] = (offset) => {
    const { lines } = decoded();
    const later = lines.filter((start) => start > offset);
    const earlier = lines.filter((start) => start < offset).reverse();
    for (const each of [offset, ...later, ...earlier]) {
      const fields = locate(each)?.fields;
      if (fields) return fields.generated ?? fields;
    }
    return { line: 1, column: 1 };
  };
  return { ...parts, locate, near };
}
