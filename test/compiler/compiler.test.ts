import { describe, expect, test } from "vitest";
import { createCompiler } from "../../dist/embed.js";
import { memoryCompiler } from "../support/memory.js";
import { Scratch } from "../support/project.js";

const IMPORT = 'import { src } from "srcd";\n';

describe("edit", () => {
  test("applies edits in order, counting a byte-order mark", async () => {
    const compiler = await memoryCompiler();
    const text = `\uFEFF${IMPORT}function f() { return 1; }`;
    compiler.update("a.ts", text);
    const at = text.indexOf("1");
    const edits = [
      { start: at, end: at + 1, text: "s()" },
      { start: at + 1, end: at + 1, text: "rc" },
    ];
    expect(compiler.edit("./a.ts", edits).compiled).toEqual(["f"]);
    expect(compiler.locations("a.ts").map(String)).toEqual(["a.ts:2:23"]);
    expect(compiler.edit("a.ts", [{ start: at, end: at, text: ")" }]).diagnostics).toMatchObject([
      { line: 2, column: 23, start: at },
    ]);
  });

  test("refuses a range outside the text, and changes nothing", async () => {
    const compiler = await memoryCompiler();
    compiler.update("a.ts", "let a;");
    const before = compiler.output("a.ts");
    const edits = [
      { start: 4, end: 5, text: "b" },
      { start: 6, end: 7, text: "" },
    ];
    expect(() => compiler.edit("a.ts", edits)).toThrow(
      "Cannot replace 6 to 7 in a.ts, whose length is 6.",
    );
    expect(() => compiler.edit("b.ts", [])).toThrow(/give its text to update\(\) first/);
    expect(compiler.update("a.ts", "let a;").compiled).toEqual([]);
    expect(compiler.output("a.ts")).toBe(before);
  });
});

test.each(["const", "let", "var", "var a = 1,", "static"])(
  "`%s` runs on into the next line",
  async (start) => {
    const [edited, clean] = [await memoryCompiler(), await memoryCompiler()];
    const rest = `\n${start === "static" ? "function f() {}" : "b = 2"}\n`;
    edited.update("a.ts", `x${rest}`);
    for (const compiler of [edited, clean]) compiler.update("a.ts", start + rest);
    expect(edited.diagnostics("a.ts")).toEqual(clean.diagnostics("a.ts"));
    // `static` alone is an error, after which the earlier output stays.
    if (start !== "static") expect(edited.output("a.ts")).toEqual(clean.output("a.ts"));
  },
);

test("a file that has never compiled has no output, and an empty one has", async () => {
  const compiler = await memoryCompiler();
  expect(compiler.update("a.ts", "(").diagnostics).toHaveLength(1);
  expect([compiler.output("a.ts"), compiler.locations("a.ts")]).toEqual([undefined, []]);
  expect(compiler.update("a.ts", "").diagnostics).toEqual([]);
  expect(compiler.output("a.ts").code).toMatch(/^"use strict";\n\/\/#/);
});

test("the order in which files are given makes no difference", async () => {
  const files = {
    "a.ts":
      'import { check } from "./b.js";\nexport { T } from "./b.js";\nexport const f = () => check();',
    "b.ts":
      'import { callerSrc } from "srcd";\nexport type T = 1;\nexport function check(at = callerSrc()) {}',
  };
  const { root } = new Scratch({ "package.json": { type: "module" } });
  const [first, second] = [await createCompiler({ root }), await createCompiler({ root })];
  first.update("a.ts", files["a.ts"]);
  expect(first.update("b.ts", files["b.ts"]).dependents).toMatchObject([
    { file: "a.ts", compiled: ["f"] },
  ]);
  second.update("b.ts", files["b.ts"]);
  second.update("a.ts", files["a.ts"]);
  expect(first.output("a.ts")).toEqual(second.output("a.ts"));
  expect(first.output("a.ts").code).toContain("check(__srcd[0])");
  expect(first.remove("b.ts")).toMatchObject([{ file: "a.ts", compiled: ["f"] }]);
  expect(first.output("a.ts").table).toBeUndefined();
});

test("a location parameter is found through files that were only read", async () => {
  const disk = {
    "barrel.ts": 'export * from "./lib.js";',
    "lib.ts": "export function check() {}",
  };
  const compiler = await memoryCompiler({}, disk);
  compiler.update("a.ts", 'import { check } from "./barrel.js";\nexport const f = () => check();');
  const lib = 'import { callerSrc } from "srcd";\nexport function check(at = callerSrc()) {}';
  expect(compiler.update("lib.ts", lib).dependents).toMatchObject([
    { file: "a.ts", compiled: ["f"] },
  ]);
  expect(compiler.remove("lib.ts")).toMatchObject([{ file: "a.ts", compiled: ["f"] }]);
  disk["lib.ts"] = lib;
  expect(compiler.refresh()).toMatchObject([{ file: "a.ts", compiled: ["f"] }]);
});

test("comments go, but for licences and annotations; `#!` and directives stay first", async () => {
  const compiler = await memoryCompiler();
  const text = `#!/usr/bin/env node
/*! licence */
// note
"use client";
${IMPORT}/** Doc. */
/* @__NO_SIDE_EFFECTS__ */
export function f(name: string) {
  // note

  return [/* @__PURE__ */ g(src()), import(/* @vite-ignore */ name)];
}
`;
  compiler.update("a.ts", text);
  expect(compiler.output("a.ts").code.replace(/\/\/# [^]*/, "")).toBe(`#!/usr/bin/env node
/*! licence */
"use client";
import __srcd from "./a.srcd.js";
/* @__NO_SIDE_EFFECTS__ */
export function f(name) {
  return [/* @__PURE__ */ g(__srcd[0]), import(/* @vite-ignore */ name)];
}
`);
});

test("preserved JSX loses its types and keeps its text, its pragma and its factory", async () => {
  const compiler = await memoryCompiler({ jsx: "preserve" });
  compiler.update(
    "a.tsx",
    `/** @jsx h */\nimport { h, List, Unused } from "v";\nconst v = <List<number> a="\\" b={1 as number}>  it's // text </List>;`,
  );
  expect(compiler.output("a.tsx").code).toContain(
    `/** @jsx h */\nimport { h, List } from "v";\nconst v = <List a="\\" b={1}>  it's // text </List>;`,
  );
});

describe("limits", () => {
  test("a longer file is refused", async () => {
    const { diagnostics } = (await memoryCompiler()).update("a.ts", ";".repeat(30e6));
    expect(diagnostics).toMatchObject([
      { line: 1, message: expect.stringMatching(/longer than 24 million characters/) },
    ]);
  });

  const NESTS = {
    parentheses: (n: number) => `x = ${"(".repeat(n)}1${")".repeat(n)};`,
    arrays: (n: number) => `x = ${"[".repeat(n)}${"]".repeat(n)};`,
    blocks: (n: number) => `${"{".repeat(n)}${"}".repeat(n)}`,
    arrows: (n: number) => `x = ${"() => ".repeat(n)}1;`,
    "else if": (n: number) => `${"if (a) {} else ".repeat(n)};`,
    members: (n: number) => `x${".a".repeat(n)};`,
    types: (n: number) => `let x: ${"A<".repeat(n)}B${">".repeat(n)};`,
  };

  test.each(Object.entries(NESTS))(
    "deep %s compile or are refused, and never overflow",
    async (name, nest) => {
      const compiler = await memoryCompiler({ target: "es2015" });
      expect(compiler.update("a.ts", `a?.b; { a?.b; ${nest(400)} }`).diagnostics).toEqual([]);
      const { diagnostics } = compiler.update("a.ts", nest(50_000));
      expect(
        diagnostics.map(({ message }) => message),
        name,
      ).toEqual([expect.stringMatching(/nested more than/)]);
      expect(compiler.update("a.ts", "x = 1;").diagnostics).toEqual([]);
    },
  );

  test("a long sum is not nesting", async () => {
    const compiler = await memoryCompiler();
    expect(compiler.update("a.ts", `x = ${"1 + ".repeat(100_000)}1;`).diagnostics).toEqual([]);
  });
});

test("a function that outlives an edit to its holder still counts what moves inside it", async () => {
  const textOf = (outer: string, first: string) => `export function outer() {
  ${outer};
  return function inner() {
    function first() { return ${first}; }
    function second() { return 2; }
    function third() { return 3; }
  };
}
`;
  const compiler = await createCompiler({ root: new Scratch({ "package.json": {} }).root });
  compiler.update("a.ts", textOf("one", "1"));
  expect(compiler.update("a.ts", textOf("two", "1")).compiled).toEqual(["outer"]);
  expect(compiler.update("a.ts", textOf("two", "100")).moved).toBe(2);
});
