// Where generated source came from: `#line` directives and input source maps.
import { posix } from "node:path";
import { FlattenMap, originalPositionFor, type TraceMap } from "@jridgewell/trace-mapping";
import type { Extent } from "./lines.js";

/** `file` is relative to the folder of the file that was compiled. The rest counts from 0. */
export interface Origin extends Extent {
  file: string;
  /** What an input map says of that file: its text, and that a debugger should step over it. */
  content?: string | undefined;
  isIgnored?: boolean;
}

/** Undefined means that the position is not remapped. */
export type OriginOf = (position: Extent) => Origin | undefined;

/**
 * Where the lines after a `#line` comment come from. `#line default` has no `line`, and ends the
 * remapping.
 */
export interface Directive {
  line: number | undefined;
  file: string | undefined;
}

export const DIRECTIVE_FORMS: string = '`// #line 12 "file"`, `// #line 12` or `// #line default`';

const DIRECTIVE = /^\/\/[ \t]*#line[ \t]+(?:default|([1-9]\d{0,8})(?:[ \t]+"([^"]+)")?)[ \t]*$/;

/** Undefined if the comment is malformed. */
export function parseDirective(comment: string): Directive | undefined {
  const [match, line, file] = DIRECTIVE.exec(comment) ?? [];
  if (!match) return undefined;
  return { line: line ? Number(line) - 1 : undefined, file: file?.replaceAll("\\", "/") };
}

/** `at` is the line of each comment, in order. `self` is the name of the file that holds them. */
export function directiveOrigins(
  directives: (Directive & { at: number })[],
  self: string,
  otherwise: OriginOf | undefined,
): OriginOf {
  let current = self;
  const spans = directives.map(({ at, line, file }) => {
    current = line === undefined ? self : (file ?? current);
    return { at, file: current, shift: line === undefined ? undefined : line - at - 1 };
  });
  // Positions are mostly asked for in order.
  let index = -1;
  return (position) => {
    while (index >= 0 && spans[index]!.at >= position.line) index--;
    while (index + 1 < spans.length && spans[index + 1]!.at < position.line) index++;
    const span = spans[index];
    if (span?.shift === undefined) return otherwise?.(position);
    return { file: span.file, line: position.line + span.shift, column: position.column };
  };
}

/** A byte-order mark, and the line that a server adds so that a map cannot be run as a script. */
const PREAMBLE = /^\uFEFF?(?:\)\]\}'.*)?/;

/**
 * `folder` is the map's folder, relative to the compiled file's. Throws if `json` is not a source
 * map.
 */
export function mapOrigins(json: string, folder: string): OriginOf {
  const map: TraceMap = new FlattenMap(JSON.parse(json.replace(PREAMBLE, ""), withSlashes));
  const indexes = new Map(map.resolvedSources.map((source, index) => [source, index]));
  const ignored = new Set(map.ignoreList);
  // Decoding is lazy, and this is where a bad map must fail.
  originalPositionFor(map, { line: 1, column: 0 });
  return ({ line, column }) => {
    const found = originalPositionFor(map, { line: line + 1, column });
    // A damaged map may name a source that it lacks, or a place before the start of one.
    if (!found.source || found.line < 1 || found.column < 0) return undefined;
    const source = decodeUrl(found.source);
    const file = isAbsolute(source) ? source : posix.join(folder, source);
    const index = indexes.get(found.source)!;
    const content: unknown = map.sourcesContent?.[index];
    return {
      file,
      line: found.line - 1,
      column: found.column,
      content: typeof content === "string" ? content : undefined,
      isIgnored: ignored.has(index),
    };
  };
}

/** A generator on Windows writes its own paths where URLs belong. */
function withSlashes(key: string, value: unknown): unknown {
  const mend = (path: unknown): unknown =>
    typeof path === "string" ? path.replaceAll("\\", "/") : path;
  if (key === "sourceRoot") return mend(value);
  return key === "sources" && Array.isArray(value) ? value.map(mend) : value;
}

/** Many generators write a path where a URL belongs, so a stray `%` stands for itself. */
export function decodeUrl(url: string): string {
  try {
    return url.includes("%") ? decodeURIComponent(url) : url;
  } catch {
    return url;
  }
}

export function isAbsolute(path: string): boolean {
  return /^(?:\/|[a-z][a-z\d+.-]*:)/i.test(path);
}

/**
 * Resolves an origin's file against the folder of `compiled`, so that both paths have the same
 * base.
 */
export function besideFile(compiled: string, origin: string): string {
  return posix.join(posix.dirname(compiled), origin);
}
