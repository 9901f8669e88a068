/** A column in the code, then the index of a source and a line and column in it. All from 0. */
export type MapSegment = [column: number, source: number, sourceLine: number, sourceColumn: number];

/** The segment that covers a position in the code, or the first on its line. Both count from 0. */
export type FindSegment = (line: number, column: number) => MapSegment | undefined;

/** Reads `mappings` only as far as it is asked to, and keeps only the state at each line's start. */
export function segmentFinder(mappings: string): FindSegment {
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const values = new Uint8Array(128);
  for (let value = 0; value < digits.length; value++) values[digits.charCodeAt(value)] = value;
  /** Like segments, with the line's offset in `mappings` in the place of a column. */
  const starts: MapSegment[] = [[0, 0, 0, 0]];

  function readLine(line: number, column: number): MapSegment | undefined {
    const state = starts[line]!.slice() as MapSegment;
    let at = state[0];
    let found: MapSegment | undefined;
    state[0] = 0;
    for (; at < mappings.length && mappings[at] !== ";"; at += mappings[at] === "," ? 1 : 0) {
      for (
        let field = 0;
        at < mappings.length && mappings[at] !== "," && mappings[at] !== ";";
        field++
      ) {
        let value = 0;
        for (let shift = 0, digit = 32; digit & 32; shift += 5) {
          digit = values[mappings.charCodeAt(at++)]!;
          value |= (digit & 31) << shift;
        }
        if (field < 4) state[field]! += value & 1 ? -(value >>> 1) : value >>> 1;
      }
      if (column >= 0 && (!found || state[0] <= column)) found = state.slice() as MapSegment;
    }
    state[0] = at + 1;
    starts[line + 1] = state;
    return found;
  }

  return (line, column) => {
    while (starts.length <= line && starts[starts.length - 1]![0] < mappings.length)
      readLine(starts.length - 1, -1);
    return starts[line] && readLine(line, Math.max(column, 0));
  };
}
