import { readFileSync, writeFileSync } from "node:fs";
import { inspect } from "node:util";
import { callerSrc, resolveSource, type SourceLocation } from "srcd";

/** The call that a location points at, with the string that it holds, if any. */
const CALL = /^toMatch\((?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')?\)/;

const updates = new Map<SourceLocation, string>();

/** A missing snapshot is written into the caller's source. With `--update`, so is a wrong one. */
export function expect(value: unknown) {
  const actual = inspect(value, { breakLength: Infinity });
  return {
    toMatch(snapshot?: string, at: SourceLocation = callerSrc()): void {
      if (snapshot === actual) return;
      if (snapshot === undefined || process.argv.includes("--update")) updates.set(at, actual);
      else throw new Error(`${at}: expected ${snapshot}, got ${actual}`);
    },
  };
}

process.on("exit", () => {
  // From right to left, so that one edit does not move the next.
  for (const [at, actual] of [...updates].sort(([a], [b]) => b.column - a.column)) {
    const path = resolveSource(at);
    const lines = readFileSync(path, "utf8").split("\n");
    const line = lines[at.line - 1] ?? "";
    const rest = line.slice(at.column - 1);
    if (!CALL.test(rest)) throw new Error(`${at}: there is no snapshot on this line to update`);
    const call = `toMatch(${JSON.stringify(actual)})`;
    lines[at.line - 1] = line.slice(0, at.column - 1) + rest.replace(CALL, () => call);
    writeFileSync(path, lines.join("\n"));
    console.log(`Wrote the snapshot at ${at}`);
  }
});
