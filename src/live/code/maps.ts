// Makes a live script's source map for debuggers, by moving the compiler's mappings to where the
// script has each piece. Code that srcd added maps to a source on the `ignoreList`.
import { pathToFileURL } from "node:url";
import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { lineStarts } from "../../loctable/lines.js";
import { firstIndex } from "../../syntax/text/search.js";
import { ADDED_CODE, type Printed } from "./script.js";
import type { Version } from "./version.js";

interface Decoded {
  /** The map's segments, each with an offset in the code instead of a generated column. */
  segments: SourceMapSegment[];
  sources: string[];
}

const decodedMaps = new WeakMap<Version, Decoded>();

function decodedOf(version: Version): Decoded {
  if (!decodedMaps.has(version)) {
    const map = JSON.parse(version.map()) as { mappings: string; sources: string[] };
    const lines = lineStarts(version.code());
    const segments = decode(map.mappings).flatMap((each, line) => {
      for (const segment of each) segment[0] += lines[line]!;
      return each;
    });
    const base = pathToFileURL(version.home.path);
    const sources = map.sources.map(
      (source, index) => (index === 0 ? base : new URL(source, base)).href,
    );
    decodedMaps.set(version, { segments, sources });
  }
  return decodedMaps.get(version)!;
}

export function mapOf({ text, pieces }: Printed, version: Version): string {
  const { segments, sources } = decodedOf(version);
  const starts = lineStarts(text);
  const lines = starts.map((): SourceMapSegment[] => []);
  let line = 0;
  const add = (offset: number, [, source, ...position]: SourceMapSegment): void => {
    while (starts[line + 1]! <= offset) line++;
    lines[line]!.push([offset - starts[line]!, source, ...position] as SourceMapSegment);
  };
  for (let piece = 0; piece < pieces.length; piece += 3) {
    const [at, from, isCopy, end = text.length] = pieces.slice(piece, piece + 4) as [
      number,
      number,
      number,
      number?,
    ];
    if (at === end) continue;
    if (from === ADDED_CODE) {
      for (let start = at; start < end; start = starts[line + 1] ?? end)
        add(start, [0, sources.length, 0, 0]);
      continue;
    }
    let next = firstIndex(segments.length, (index) => segments[index]![0] >= from);
    // Whitespace gets no mapping, or a breakpoint on the previous line could land after that line.
    if (segments[next]?.[0] !== from && /\S/.test(text[at]!) && next > 0)
      add(at, segments[next - 1]!);
    for (
      const limit = from + (isCopy ? end - at : 1);
      segments[next]! && segments[next]![0] < limit;
      next++
    ) {
      add(at + segments[next]![0] - from, segments[next]!);
    }
  }
  return JSON.stringify({
    version: 3,
    sources: [...sources, "srcd:live"],
    sourcesContent: [version.source, ...sources.slice(1).map(() => null), ""],
    names: [],
    mappings: encode(lines),
    ignoreList: [sources.length],
  });
}
