import path from "node:path";
import fc from "fast-check";
import { test, expect } from "vitest";
import { absolute, relative, slashes } from "../../dist/project/paths.js";

const anyPath = fc
  .array(fc.constantFrom("", ".", "..", "a", "a.b", "..a", ".a"), { maxLength: 5 })
  .map((segments) => segments.join("/"));

test("the short cuts for plain paths agree with Node", () => {
  const agrees = fc.property(anyPath, anyPath, (a, b) => {
    expect(absolute(a, b)).toBe(slashes(path.resolve(a, b)));
    for (const to of [b, `${a}/${b}`]) expect(relative(a, to)).toBe(slashes(path.relative(a, to)));
  });
  fc.assert(agrees, { seed: 1, numRuns: 5000 });
});
