// `#line` directives and input source maps.
import { SourceMapGenerator } from "source-map";
import { describe, expect, test } from "vitest";
import { provenanceOf } from "../../dist/compiler/provenance.js";
import { appTree, builtApp, linesOf, problemsOfBuild, VARIANTS } from "../support/built.js";
import { memoryCompiler } from "../support/memory.js";
import { Scratch } from "../support/project.js";

const HEAD = `import { callerSrc, resolveSource, src } from "srcd";
const given = (at = callerSrc()) => at;
`;
const RULE = `function rule() {
  return [src(), given(), given.call(null), new Error().stack];
}
`;
const TAIL = `const [a, b, c, stack] = rule();
console.log(JSON.stringify([a, b, c, resolveSource(c), stack.split("\\n")[1]]));
`;

/** Says that lines `from` to `to` are 100 lines further down in `source`, column for column. */
function mapOf(source: string, from: number, to: number, sourceRoot?: string) {
  const map = new SourceMapGenerator({ sourceRoot });
  for (let line = from; line <= to; line++) {
    for (let column = 0; column < 70; column++) {
      map.addMapping({
        source,
        generated: { line, column },
        original: { line: line + 100, column },
      });
    }
  }
  return map.toString();
}

const comment = (url: string) => `//# sourceMappingURL=${url}\n`;
const inline = (json: string) =>
  `data:application/json;base64,${Buffer.from(json).toString("base64")}`;
const MAPPED = `${HEAD}\n${RULE}${TAIL}`;

describe.each([VARIANTS[0], VARIANTS[3]])("%s", (_, options) => {
  test.each([
    [
      "a directive",
      { "src/main.ts": `${HEAD}// #line 104 "../peg/a b.peg"\n${RULE}// #line default\n${TAIL}` },
    ],
    ["an inline map", { "src/main.ts": MAPPED + comment(inline(mapOf("../peg/a b.peg", 4, 6))) }],
    [
      "a map in another folder",
      {
        "src/main.ts": MAPPED + comment("../maps/the%20map.json"),
        "maps/the map.json": mapOf("a%20b.peg", 4, 6, "../peg"),
      },
    ],
  ])("%s reaches both routes, resolveSource and stack traces", async (_, tree) => {
    const scratch = await builtApp(tree, options);
    const at = (column: number) => ({
      module: "app",
      file: "peg/a b.peg",
      fnName: "rule",
      line: 105,
      column,
      lineInFunction: 1,
      generated: { file: "src/main.ts", line: 5, column },
    });
    const source = scratch.path("peg/a b.peg");
    const runs = [
      scratch.node("--enable-source-maps", "dist/main.js"),
      scratch.srcd("run", "src/main.ts"),
    ];
    for (const [line] of await Promise.all(runs.map(linesOf))) {
      expect(JSON.parse(line)).toEqual([
        at(11),
        at(18),
        at(33),
        source,
        `    at rule (${source}:105:45)`,
      ]);
    }
  });
});

async function compile(text: string, disk = {}) {
  const compiler = await memoryCompiler({ topLevel: true }, disk);
  const { diagnostics } = compiler.update("src/a.ts", `import { src } from "srcd";\n${text}`);
  return { compiler, diagnostics, places: compiler.locations("src/a.ts").map(String) };
}

test.each([
  ["// #line 7\nsrc();", ["src/a.ts:7:1"]],
  ['//#line 7 "b.peg"\r\n\r\nsrc();\n// #line 1\nsrc();', ["src/b.peg:8:1", "src/b.peg:1:1"]],
  [
    '// #line 7 "b.peg"\n// #line default\nsrc();\n// #line 2\nsrc();',
    ["src/a.ts:4:1", "src/a.ts:2:1"],
  ],
  ['src(); // #line 7 "..\\peg\\b.peg"\nsrc();', ["src/a.ts:2:1", "peg/b.peg:7:1"]],
  ['// #line 7 "/project/peg/b.peg"\nsrc();', ["peg/b.peg:7:1"]],
  ['// #line 7 "a*/b\'`${c}.peg"\nsrc();', ["src/a*/b'`${c}.peg:7:1"]],
  ["use(\n// #line 7\nsrc());", ["src/a.ts:7:1"]],
  ['use("// #line 7", `\n// #line 7\n`); /*\n// #line 7\n*/ src();', ["src/a.ts:6:4"]],
])("directives: %j", async (text, places) => {
  expect(await compile(text)).toMatchObject({ diagnostics: [], places });
});

test.each(["#line", "#line 0", "#line -3", "#line 7 b.peg", '#line 7 ""', '#line 7 "b" c'])(
  "`// %s` gets a warning",
  async (directive) => {
    expect(await compile(`  // ${directive}\nsrc();`)).toMatchObject({
      diagnostics: [{ severity: "warning", file: "src/a.ts", line: 2, column: 3 }],
      places: ["src/a.ts:3:1"],
    });
  },
);

test.each([
  ["/project/peg/b.peg", "peg/b.peg"],
  ["file:///project/peg/b%25.peg", "peg/b%.peg"],
  ["..\\peg\\b.peg", "peg/b.peg"],
  ["\\project\\peg\\b.peg", "peg/b.peg"],
  ["100%.peg", "src/100%.peg"],
  ["webpack://app/b.peg", "src/app/b.peg"],
])("a map's source %s is never absolute", async (source, file) => {
  const { places, compiler } = await compile(
    `src();\nsrc();\n${comment(inline(mapOf(source, 2, 2)))}`,
  );
  expect(places).toEqual([`${file}:102:1`, "src/a.ts:3:1"]);
  expect(JSON.stringify(compiler.output("src/a.ts"))).not.toContain("/project");
});

const rawMap = (fields: object) =>
  JSON.stringify({ version: 3, sources: ["b.peg"], names: [], mappings: ";AAAA", ...fields });

test.each([
  ["a query", comment("a.map?v=1"), { "src/a.map": rawMap({}) }],
  ["a query with a slash, and a fragment", comment("a.map?at=x/y#z"), { "src/a.map": rawMap({}) }],
  ["an unescaped # in its name", comment("a#1.map"), { "src/a#1.map": rawMap({}) }],
  ["a block comment", "/*# sourceMappingURL=a.map */", { "src/a.map": rawMap({}) }],
  ["a debug id", `//# debugId=1\n${comment("a.map")}//# debugId=2\n`, { "src/a.map": rawMap({}) }],
  ["a guard line", comment("a.map"), { "src/a.map": `)]}'\n${rawMap({})}` }],
  [
    "backslashes in its name and its root",
    comment("..\\maps\\a.map"),
    { "maps/a.map": rawMap({ sourceRoot: "..\\src\\" }) },
  ],
  [
    "backslashes in a section",
    comment("a.map"),
    {
      "src/a.map": `{"version":3,"sections":[{"offset":{"line":0,"column":0},"map":${rawMap({ sources: ["..\\src\\b.peg"] })}}]}`,
    },
  ],
])("a map with %s is followed", async (_, trailer, disk) => {
  expect(await compile(`src();\n${trailer}`, disk)).toMatchObject({
    diagnostics: [],
    places: ["src/b.peg:1:1"],
  });
});

test.each(["C:\\app\\peg\\b.peg", "c:/app/peg/b.peg", "file:///c%3A/app/peg/b.peg"])(
  "on Windows, a map's source %s is read against the project",
  (source) => {
    const text = comment(inline(rawMap({ sources: [source] })));
    const gaps = [{ start: 0, end: text.length }];
    const { originOf } = provenanceOf({
      file: "src/a.ts",
      text,
      gaps,
      root: "C:/app",
      read: () => "",
    });
    expect(originOf({ line: 1, column: 0 }).file).toBe("../peg/b.peg");
  },
);

test.each(["ignoreList", "x_google_ignoreList"])(
  "a map's sourcesContent and %s stay with their sources",
  async (key) => {
    const map = rawMap({
      sources: ["unused.peg", "own.peg", "vendor.peg"],
      sourcesContent: ["unused", null, "vendor's text"],
      [key]: [0, 2],
      mappings: ";AEAA;ADAA",
    });
    const { compiler } = await compile(`src();\nsrc();\n${comment(inline(map))}`);
    expect(JSON.parse(compiler.output("src/a.ts").map)).toMatchObject({
      sources: ["a.ts", "vendor.peg", "own.peg"],
      sourcesContent: [null, "vendor's text", null],
      ignoreList: [1],
    });
  },
);

test.each([
  ["is missing", "a.map", {}, "src/a.map is missing"],
  ["is not JSON", "a.map", { "src/a.map": "{" }, "cannot be read"],
  ["is not a map", "a.map", { "src/a.map": "{}" }, "cannot be read"],
  ["is remote", "https://example.com/a.map", {}, "only a relative path"],
])("a map that %s gets a warning", async (_, url, disk, message) => {
  const warning = {
    severity: "warning",
    line: 3,
    column: 1,
    message: expect.stringContaining(message),
  };
  expect(await compile(`src();\n${comment(url)}`, disk)).toMatchObject({
    diagnostics: [warning],
    places: ["src/a.ts:2:1"],
  });
});

test.each([
  ["a source that it lacks", ["b.peg"], ";ACAA"],
  ["a source without a name", [null], ";AAAA"],
  ["a line before the first", ["b.peg"], ";AADA"],
])("a mapping to %s is passed over", async (_, sources, mappings) => {
  const map = JSON.stringify({ version: 3, sources, names: [], mappings });
  expect((await compile(`src();\n${comment(inline(map))}`)).places).toEqual(["src/a.ts:2:1"]);
});

test("a changed map patches the table and the map only", async () => {
  const disk = { "src/a.map": mapOf("b.peg", 2, 2) };
  const { compiler } = await compile(`src();\n${comment("a.map")}`, disk);
  const { code } = compiler.output("src/a.ts");
  disk["src/a.map"] = mapOf("c.peg", 2, 2);
  expect(compiler.refresh()).toMatchObject([{ file: "src/a.ts", compiled: [] }]);
  expect(compiler.output("src/a.ts")).toEqual({
    code,
    map: expect.stringContaining("c.peg"),
    table: expect.stringContaining("c.peg"),
  });
});

describe.each([
  ["a directive", (code: string) => `// #line 102 "../b.peg"\n${code}\n`],
  ["a map", (code: string) => `\n${code}\n${comment(inline(mapOf("../b.peg", 2, 2)))}`],
])("under %s", (_, wrap) => {
  test.each([
    ["const x = ;", 11],
    ['import { src } from "srcd"; src();', 29],
  ])("an error has both positions: %s", async (code, column) => {
    const scratch = new Scratch(appTree({ "src/a.ts": wrap(code) }));
    expect(await problemsOfBuild(scratch.root)).toMatchObject([
      { file: "b.peg", line: 102, column, generated: { file: "src/a.ts", line: 2, column } },
    ]);
  });
});
