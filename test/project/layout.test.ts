import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { decode } from "../../dist/project/decode.js";
import { disk } from "../../dist/project/files.js";
import { createHost } from "../../dist/project/host.js";
import { Inputs } from "../../dist/project/inputs.js";
import { Packages } from "../../dist/project/packages.js";
import { inferRootDir, outputPaths } from "../../dist/project/placement.js";
import { Resolver } from "../../dist/project/resolve.js";
import { Sources } from "../../dist/project/sources.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import { Scratch, type Tree } from "../support/project.js";
import { tscConfig, tscOutputs } from "../support/tsconfig-oracle.js";

const empty = (files: string[]) => Object.fromEntries(files.map((file) => [file, "export {};"]));

function open(tree: Tree) {
  const scratch = new Scratch(tree);
  const configFile = scratch.path("tsconfig.json");
  return { scratch, configFile, project: readTsconfig(configFile) };
}

test("inputs are the files that tsc lists, for random patterns", () => {
  const folders = ["", "src/", "src/a/", "src/.hid/", "src/node_modules/", "t (1)/", "v1.2/"];
  const names =
    "a.ts a.tsx a.js b.js b.min.js .c.ts .#a.ts d.d.ts d.js e.mts e.mjs f.json g.spec.ts";
  const scratch = new Scratch(empty(folders.flatMap((f) => names.split(" ").map((n) => f + n))));
  fs.symlinkSync("..", scratch.path("src/a/loop"));
  fs.symlinkSync("nowhere", scratch.path("src/dangling.ts"));
  const step = fc.constantFrom("src", "a", "*", "**", "?", "s*", ".hid", "node_modules", "t (1)");
  const end = fc.constantFrom("*", "*.ts", "?.*", "*.json", "*.min.js", ".*", "a.tsx", "a", "src");
  const pattern = fc.tuple(fc.array(step, { maxLength: 2 }), end).map((p) => p.flat().join("/"));
  const patterns = (maxLength: number) =>
    fc.option(fc.array(pattern, { maxLength }), { nil: undefined });
  let listed = 0;
  fc.assert(
    fc.property(patterns(3), patterns(2), fc.boolean(), (include, exclude, allowJs) => {
      scratch.write({ "tsconfig.json": { include, exclude, compilerOptions: { allowJs } } });
      const inputs = new Inputs(readTsconfig(scratch.path("tsconfig.json")));
      const ours = inputs.list().filter((file) => !inputs.hiddenBy(file, disk.exists));
      const { fileNames } = tscConfig(scratch.path("tsconfig.json"));
      expect(ours).toEqual(fileNames.filter((file) => !file.endsWith(".d.ts")).sort());
      listed += ours.length;
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(listed).toBeGreaterThan(500);
});

test("imports resolve to the files that tsc finds", () => {
  const { scratch, configFile, project } = open({
    ...empty(["src/main.ts", "src/index.ts", "src/a.ts", "src/a/index.ts", "src/b/index.tsx"]),
    ...empty(["src/c.mts", "src/d.cts", "src/e.js", "src/f.service.ts", "src/view.tsx"]),
    ...empty(["src/pkg/entry.ts", "src/base/x.ts", "src/special/x.ts", "src/gen/made.ts"]),
    "src/data.json": {},
    "src/pkg/package.json": { main: "entry.js" },
    "package.json": {
      name: "@me/app",
      imports: {
        "#a": "./src/a.js",
        "#theirs": { node: "dependency", default: "./src/a.js" },
        "#out/*": "./dist/*.js",
        "#pick": { browser: "./src/e.js", custom: ["./src/gone.js", "./src/c.mjs"] },
      },
      exports: { ".": { import: "./dist/index.js" }, "./b": "./dist/b/index.js" },
    },
    "tsconfig.json": {
      compilerOptions: {
        module: "esnext",
        allowJs: true,
        jsx: "react-jsx",
        rootDir: "src",
        rootDirs: ["src", "src/gen"],
        outDir: "dist",
        baseUrl: "src",
        customConditions: ["custom"],
        paths: { "@/*": ["gone/*", "*"], "@/base/*": ["special/*"], one: ["a.ts"] },
      },
    },
  });
  const found = `./a ./a.js ./a.ts ./a/ ./a/index.js ./b . ./ ../src/a ./c.mjs ./c.mts ./d.cjs ./e
    ./e.js ./f.service ./view.js ./view.jsx ./pkg ./data.json ./made @/a @/b @/base/x one base/x
    #a #out/b/index #pick @me/app @me/app/b`.split(/\s+/);
  const missing = "./c ./gone ./data ./a.css zod node:fs #gone @me/app/gone".split(" ");
  const importer = scratch.path("src/main.ts");
  const { options } = tscConfig(configFile);
  const resolver = new Resolver(project);
  for (const specifier of [...found, ...missing]) {
    const theirs = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule;
    expect(theirs !== undefined, specifier).toBe(found.includes(specifier));
    expect(resolver.resolve(specifier, importer), specifier).toBe(theirs?.resolvedFileName);
  }
  // Node stops at the first condition that holds, even if that leads into another package.
  expect(resolver.resolve("#theirs", importer)).toBeUndefined();
});

describe.each([undefined, "module", "commonjs"])("in a package of type %s", (type) => {
  test.each([undefined, "commonjs", "es2020", "esnext", "node16", "nodenext"])(
    "module %s gives tsc's formats and paths",
    (module) => {
      const files = ["src/a.ts", "src/b.mts", "src/c.cts", "src/d.tsx", "src/e.js", "src/f.cjs"];
      const { scratch, configFile, project } = open({
        ...Object.fromEntries(files.map((file) => [file, "export const x = 1;"])),
        "package.json": { type },
        "tsconfig.json": {
          compilerOptions: { module, allowJs: true, jsx: "preserve", rootDir: "src", outDir: "o" },
        },
      });
      const host = createHost(project, { to: "disk", rootDir: scratch.path("src") });
      const ours = files.map(host.placement).map(({ output, format }) => [output, format]);
      const theirs = Object.entries(tscOutputs(configFile)).map(([file, code]) => [
        file,
        code.includes("exports.x") ? "cjs" : "esm",
      ]);
      expect(ours.sort()).toEqual(theirs.sort());
    },
  );
});

test("sources are what tsc compiles: the inputs and what they really import", () => {
  const imported = "b c d e f g h".split(" ");
  const { configFile, project, scratch } = open({
    ...empty([...imported, "comment", "string", "required", "method"].map((n) => `src/${n}.ts`)),
    "src/data.json": {},
    "src/unused.json": {},
    "src/c.ts": 'export * from "./h";',
    "src/a.ts": `/// <reference path="g.ts" />
      import "./b"; import type { T } from './c'; import data from "./data.json";
      import d = require("./d");
      // import "./comment";
      const text = 'import "./string"', pattern = /"/; require("./required");
      Array.from("./method");
      export const lazy = () => [import(/* lazy */ "./e"), import(\`./f\`)];`,
    "tsconfig.json": { files: ["src/a.ts"], compilerOptions: { rootDir: "src", outDir: "dist" } },
  });
  const sources = new Sources(project, [], disk, new Packages());
  const ours = sources
    .collect(sources.inputs.list())
    .map((file) => path.relative(scratch.root, outputPaths(project, project.rootDir!, file).code));
  expect(ours).toEqual(Object.keys(tscOutputs(configFile)).sort());
  expect(ours).toHaveLength(imported.length + 2);
});

test("without rootDir, outDir mirrors the folder that holds every source", () => {
  const { scratch, project } = open({ "tsconfig.json": {} });
  const rootOf = (...files: string[]) => inferRootDir(project, files.map(scratch.path, scratch));
  expect(rootOf("lib/a/x.ts", "lib/ab/y.ts")).toBe(scratch.path("lib"));
  expect(rootOf("lib/x.ts", "y.ts")).toBe(scratch.root);
});

test("a placement is relative to the file's package, on disk and in memory", () => {
  const { scratch, project } = open({ "package.json": { name: "app", type: "module" } });
  const onDisk = createHost(project, { to: "disk", rootDir: scratch.path("src") });
  const shared = { format: "esm", module: "app", file: "src/x/a #1.ts", root: "../.." };
  expect(onDisk.placement("src/x/a #1.ts")).toEqual({
    ...shared,
    output: "dist/x/a #1.js",
    table: "./a %231.srcd.js",
    source: "../../src/x/a #1.ts",
    mapUrl: "a%20%231.js.map",
  });
  expect(createHost(project, { to: "memory" }).placement("src/x/a #1.ts")).toEqual({
    ...shared,
    output: "src/x/a #1.ts",
    table: "./a %231.ts?srcd-table",
    source: "a #1.ts",
  });
});

describe("decoding", () => {
  const text = "// é😀\r\nlet a;";
  const utf16 = () => Buffer.from(`\uFEFF${text}`, "utf16le");

  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16LE", utf16()],
    ["UTF-16BE", utf16().swap16()],
  ])("%s", (_name, bytes) => {
    expect(decode("a.ts", bytes)).toEqual({ text });
  });

  test("a byte that is not UTF-8 reads as in tsc, with a warning at its position", () => {
    const bytes = Buffer.concat([Buffer.from("// \uFFFD\r\n// 😀 caf"), Buffer.from([0xe9, 10])]);
    const decoded = decode("a.ts", bytes);
    expect(decoded.text).toBe(ts.sys.readFile(new Scratch({ "a.ts": bytes }).path("a.ts")));
    expect(decoded.warning).toMatchObject({ line: 2, column: 10, message: /0xE9/ });
  });
});
