// Prints a file's source map. Its `x_srcd` field lets the runtime turn a stack frame into a whole
// location. For a `src/a.ts` with one function:
//
//   {"version":3,"file":"a.js","sources":["../src/a.ts"],"names":[],"mappings":";AACA,SAAS,…",
//    "x_srcd":{"id":"f6e1a10a30","module":"app","files":["src/a.ts"],"output":"dist/a.js",
//              "root":"..","functions":[1,0,"f",2,1,0]}}

import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { besideFile, type Origin, type OriginOf } from "./origins.js";

export interface MapParts {
  /** The compiled file's name. */
  file: string;
  /** The source, from the map's folder. */
  source: string;
  sourceRoot: string | undefined;
  content: string | undefined;
  /** The encoded mappings, in pieces to be joined. */
  mappings: string[];
  originOf: OriginOf | undefined;
  /** The fields of `x_srcd`, from which a stack frame gets a whole `SourceLocation`. */
  id: string;
  module: string;
  packageFile: string;
  output: string;
  root: string | undefined;
  functions: string;
}

/**
 * Returns the JSON in pieces. It is assembled by hand, since the long fields need no escaping and
 * `JSON.stringify` would scan them.
 */
export function printMap(parts: MapParts): string[] {
  const { file, source, sourceRoot, content, id, module, packageFile, output, root } = parts;
  const remapped = parts.originOf && remap(parts.mappings.join(""), parts.originOf);
  const origins = remapped?.origins ?? [];
  const contents = [content, ...origins.map((origin) => origin.content)];
  const ignoreList = origins.flatMap(({ isIgnored }, index) => (isIgnored ? [index + 1] : []));
  const head = JSON.stringify({
    version: 3,
    file,
    // Readers prepend `sourceRoot` to each source as it is, so it must end in a slash.
    sourceRoot: sourceRoot && sourceRoot.replaceAll("\\", "/").replace(/\/?$/, "/"),
    sources: [source, ...origins.map((origin) => besideFile(source, origin.file))].map(toUrl),
    sourcesContent: contents.some((each) => each !== undefined) ? contents : undefined,
    ignoreList: ignoreList.length > 0 ? ignoreList : undefined,
    names: [],
  });
  const files = [packageFile, ...origins.map((origin) => besideFile(packageFile, origin.file))];
  const extension = JSON.stringify({ id, module, files, output, root });
  const tail = `","x_srcd":${extension.slice(0, -1)},"functions":${parts.functions}`;
  const pieces = [`${head.slice(0, -1)},"mappings":"`];
  return remapped
    ? pieces.concat(remapped.mappings, tail, ',"physical":"', parts.mappings, '"}}')
    : pieces.concat(parts.mappings, tail, "}}");
}

/** A map's sources are URLs. Only what would change a URL's meaning is escaped. */
function toUrl(path: string): string {
  return path.replace(/[%#?\\\t\n\r]/g, encodeURIComponent);
}

/** Source 0 stays the file that was compiled, so a segment tells whether it was remapped. */
function remap(mappings: string, originOf: OriginOf): { mappings: string; origins: Origin[] } {
  const indexes = new Map<string, number>();
  const origins: Origin[] = [];
  const lines = decode(mappings).map((segments) =>
    segments.map((segment): SourceMapSegment => {
      const origin = originOf({ line: segment[2]!, column: segment[3]! });
      if (!origin) return segment;
      if (!indexes.has(origin.file)) indexes.set(origin.file, origins.push(origin));
      return [segment[0], indexes.get(origin.file)!, origin.line, origin.column];
    }),
  );
  return { mappings: encode(lines), origins };
}
