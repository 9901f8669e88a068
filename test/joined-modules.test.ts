// Node cannot require a module that an `import()` has begun to load, and a save requires the compiler.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { REPO } from "./support/project.js";

const STATIC = /\bfrom "(\.[^"]*)";/g;
const DYNAMIC = /\bimport\("(\.[^"]*)"\)/g;

const importsOf = (file: string, pattern: RegExp) =>
  [...fs.readFileSync(file, "utf8").matchAll(pattern)].map(([, specifier]) =>
    path.join(path.dirname(file), specifier),
  );

test("what a live session loads with import() needs no other module that is yet to load", () => {
  const session = path.join(REPO, "dist/cli/live-session.js");
  const later = importsOf(session, DYNAMIC);
  const known = new Set([...importsOf(session, STATIC), ...later]);
  const needed = later.flatMap((file) => importsOf(file, STATIC));
  expect(needed).not.toEqual([]);
  expect(needed.filter((file) => !known.has(file))).toEqual([]);
});
