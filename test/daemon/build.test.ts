import fs from "node:fs";
import { describe, expect, test } from "vitest";
import {
  buildIn,
  constant,
  project,
  startPatched,
  TSCONFIG,
  withSites,
} from "../support/daemon.js";
import { Scratch } from "../support/project.js";
import { tscOutputs } from "../support/tsconfig-oracle.js";

const configured = (compilerOptions: object, rest: object = {}) => ({
  "tsconfig.json": {
    ...TSCONFIG,
    compilerOptions: { ...TSCONFIG.compilerOptions, ...compilerOptions },
    ...rest,
  },
});
const outputs = (scratch: Scratch, folder?: string) =>
  Object.keys(scratch.snapshot(folder)).filter((file) => !file.startsWith(".srcd-outputs"));

test("it writes the files that tsc writes", async () => {
  const scratch = project({
    ...configured({ allowJs: true, sourceMap: true, jsx: "preserve" }),
    "src/a.ts": 'import data from "./data.json" with { type: "json" };\nconsole.log(data.n);',
    "src/data.json": { n: 7 },
    "src/unused.json": {},
    "src/types.d.ts": "declare const x: 1;",
    "src/b.mts": constant(1),
    "src/c.cts": constant(1),
    "src/d.js": constant(1),
    "src/e.tsx": constant(1),
  });
  expect(await buildIn(scratch)).toMatchObject({ files: 6, errors: 0, problems: [] });
  const theirs = Object.keys(tscOutputs(scratch.path("tsconfig.json"))).sort();
  expect(outputs(scratch).map((file) => `dist/${file}`)).toEqual(theirs);
  expect((await scratch.node("dist/a.js")).stdout).toBe("7\n");
});

test("with no tsconfig, src goes to dist", async () => {
  const scratch = new Scratch({ "src/deep/a.ts": constant(1), "node_modules/x/index.ts": "(" });
  await buildIn(scratch);
  expect(outputs(scratch)).toEqual(["deep/a.js", "deep/a.js.map"]);
});

test.each([
  [{}, ["a.js", "a.js.map"], true],
  [{ inlineSourceMap: true }, ["a.js"], true],
  [{ sourceMap: false }, ["a.js"], false],
])("source maps under %j", async (options, files, mapped) => {
  const scratch = project({ ...configured(options), "src/a.ts": "type T = 1;\n\nthrow Error();" });
  await buildIn(scratch);
  expect(outputs(scratch)).toEqual(files);
  const { stderr } = await scratch.node("--enable-source-maps", "dist/a.js");
  expect(stderr.includes("src/a.ts:3:7")).toBe(mapped);
  expect(scratch.read("dist/a.js").includes("sourceMappingURL")).toBe(mapped);
});

test.each([{}, { sourceRoot: "https://example.com/src/" }])(
  "a map names its source as tsc's does under %j",
  async (options) => {
    const scratch = project({ ...configured({ sourceMap: true, ...options }), "src/x/a.ts": "1" });
    await buildIn(scratch);
    const names = (map: string) => [JSON.parse(map).sourceRoot ?? "", JSON.parse(map).sources];
    const theirs = tscOutputs(scratch.path("tsconfig.json"))["dist/x/a.js.map"]!;
    expect(names(scratch.read("dist/x/a.js.map"))).toEqual(names(theirs));
  },
);

test("an output that was made executable stays so", async () => {
  const scratch = project({ "src/a.ts": constant(1) });
  await buildIn(scratch);
  fs.chmodSync(scratch.path("dist/a.js"), 0o755);
  scratch.write({ "src/a.ts": constant(2) });
  await buildIn(scratch);
  expect(fs.statSync(scratch.path("dist/a.js")).mode & 0o100).toBe(0o100);
});

describe("references", () => {
  test("a solution builds each project, and a project does not compile another's sources", async () => {
    const scratch = project({
      "tsconfig.json": { files: [], references: [{ path: "app" }] },
      "app/tsconfig.json": { ...TSCONFIG, references: [{ path: "../lib" }] },
      "app/src/main.ts": 'import "../../lib/src/lib.js";',
      "lib/tsconfig.json": { compilerOptions: { composite: true, outDir: "out" } },
      "lib/src/lib.ts": constant(1),
    });
    expect(await buildIn(scratch)).toMatchObject({ files: 2, problems: [] });
    expect(outputs(scratch, "app/dist")).toEqual(["main.js", "main.js.map"]);
    expect(outputs(scratch, "lib/out")).toEqual(["src/lib.js", "src/lib.js.map"]);
  });

  test("projects that share an outDir leave each other's files alone", async () => {
    const scratch = project({
      "one.json": { include: ["one"], compilerOptions: { sourceMap: false } },
      "two.json": { include: ["two"], compilerOptions: { sourceMap: false } },
      "one/a.ts": constant(1),
      "two/b.ts": constant(2),
    });
    for (const name of ["one.json", "two.json", "one.json"])
      await buildIn(scratch, { project: name });
    expect(outputs(scratch)).toEqual(["a.js", "b.js"]);
  });
});

describe("nothing is lost", () => {
  test.each([
    ["holds the sources", configured({ outDir: "src" })],
    ["holds the sources", configured({ outDir: "." })],
    ["overwrite src/b.js", configured({ outDir: "src", allowJs: true }, { exclude: [] })],
    ["overwrite src/b.js", configured({ outDir: "link", allowJs: true })],
    [
      "make the output src/a.js a source",
      configured({ outDir: "src", allowJs: true }, { exclude: ["src/b.js"], include: ["src/a.*"] }),
    ],
    [
      "overwrite package.json",
      configured({ outDir: "." }, { exclude: [], include: ["src/*.json"] }),
    ],
  ])("an outDir is refused: %s", async (fault, config) => {
    const hasTypeScript = !fault.includes("b.js");
    const scratch = project({ ...config, "src/b.js": "// mine", "src/package.json": {} });
    if (hasTypeScript) scratch.write({ "src/a.ts": constant(1) });
    fs.symlinkSync("src", scratch.path("link"));
    const before = scratch.snapshot(".");
    await expect(buildIn(scratch)).rejects.toThrow(new RegExp(`tsconfig.json:6:5: .*${fault}`));
    expect(scratch.snapshot(".")).toEqual(before);
  });

  test("output beside its source is fine where it overwrites none", async () => {
    const scratch = project({ ...configured({ outDir: "src" }, { exclude: [] }), "src/a.ts": "1" });
    await buildIn(scratch);
    await buildIn(scratch);
    expect(outputs(scratch, "src")).toEqual(["a.js", "a.js.map", "a.ts"]);
  });

  test("an output that has become a source is never deleted", async () => {
    const scratch = project({ ...configured({ outDir: "lib" }), "src/a.ts": constant(1) });
    await buildIn(scratch);
    scratch.write(
      configured(
        { outDir: "lib", rootDir: ".", allowJs: true },
        { include: [], files: ["lib/a.js"] },
      ),
    );
    await buildIn(scratch);
    expect(outputs(scratch, "lib")).toEqual(["a.js", "lib/a.js", "lib/a.js.map"]);
  });

  test("a damaged list of outputs deletes nothing outside outDir", async () => {
    const scratch = project({ "src/a.ts": constant(1), "notes.txt": "mine" });
    await buildIn(scratch);
    const good = scratch.snapshot();
    fs.appendFileSync(scratch.path("dist/.srcd-outputs"), '"../notes.txt"\n""\n7\n"cut sho');
    await buildIn(scratch);
    expect(scratch.read("notes.txt")).toBe("mine");
    expect(scratch.snapshot()).toEqual(good);
  });

  test("two sources with one output are named, and the others build", async () => {
    const scratch = project({
      ...configured({}, { files: ["src/a.tsx", "src/a.ts", "src/gone.ts", "outside.ts"] }),
      ...Object.fromEntries(["a.tsx", "b.ts", "b.tsx", "a.srcd.ts"].map((f) => [`src/${f}`, "1"])),
      "src/a.ts": withSites(1),
      "outside.ts": "1",
    });
    const { problems, errors } = await buildIn(scratch);
    expect(problems.sort()).toEqual([
      'outside.ts:1:1: error: This file is outside "rootDir" (src), so it has no output path.',
      "src/a.srcd.ts:1:1: error: This file and src/a.ts would both be written to dist/a.srcd.js. Rename one of them.",
      "src/a.tsx:1:1: error: This file and src/a.ts would both be written to dist/a.js. Rename one of them.",
      "src/b.tsx:1:1: warning: Not compiled, because b.ts has the same output. Rename one of them.",
      'src/gone.ts:1:1: error: Listed in "files", but not found.',
    ]);
    expect(errors).toBe(4);
    expect(outputs(scratch)).toEqual(["a.js", "a.js.map", "a.srcd.js", "b.js", "b.js.map"]);
  });

  test.each([
    [
      "readFileSync",
      "a.ts",
      1,
      "src/deep/a.ts:1:1: error: Cannot read this file: permission denied",
    ],
    ["readdirSync", "deep", 2, "src/deep:1:1: error: Cannot read this folder: permission denied"],
  ])("what %s cannot read keeps its output", async (call, name, status, message) => {
    const scratch = project({ "src/deep/a.ts": constant(1) });
    await buildIn(scratch);
    const before = scratch.snapshot();
    const patch = `fs.${call} = (path, options) => {
      if (/src.*${name}$/.test(path)) throw fault("EACCES", "permission denied");
      return real.${call}(path, options);
    };`;
    const result = await startPatched(scratch, patch, "build").finish();
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(scratch.snapshot()).toEqual(before);
  });

  test("an outDir that cannot be written is one error", async () => {
    const scratch = project({ "src/a.ts": constant(1), "src/b.ts": constant(2), dist: "a file" });
    const { status, stderr } = await scratch.srcd("build");
    expect(status).toBe(2);
    expect(stderr).toMatch(/^src\/a.ts:1:1: error: Cannot write dist\/.*\n$/);
    expect(scratch.read("dist")).toBe("a file");
  });

  test("a broken package.json is an error, not a change of module format", async () => {
    const scratch = project({ "package.json": '{\n  "type": module }', "src/a.ts": constant(1) });
    await expect(buildIn(scratch)).rejects.toThrow(
      'package.json:2:11: Not valid JSON: unexpected "m"',
    );
  });
});
