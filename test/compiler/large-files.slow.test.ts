import { expect, test } from "vitest";
import { memoryCompiler } from "../support/memory.js";

const IMPORT = 'import { src } from "srcd";\n';

const functions = (count: number, separator: string) =>
  Array.from(
    { length: count },
    (_, i) => `export function f${i}(a: number) { return [a, ${i}, "${"x".repeat(300)}", src()]; }`,
  ).join(separator);

test.each([
  ["on many lines", "\n"],
  ["on one line", " "],
])("10 MB %s compile, and an edit compiles one function", async (_, separator) => {
  const compiler = await memoryCompiler();
  const text = IMPORT + functions(28_000, separator);
  expect(text.length).toBeGreaterThan(10e6);
  expect(compiler.update("a.ts", text).diagnostics).toEqual([]);
  expect(compiler.update("a.ts", text.replace("[a, 9000,", "[a, -9000,")).compiled).toEqual([
    "f9000",
  ]);
  expect(compiler.output("a.ts").code).toContain("[a, -9000,");
  expect(compiler.locations("a.ts")).toHaveLength(28_000);
});
