import ts from "typescript";
import { describe, expect, test } from "vitest";
import { findOwner, loadProject, locateConfig, withReferences } from "../../dist/project/load.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import { Scratch, type Tree } from "../support/project.js";
import { tscConfig } from "../support/tsconfig-oracle.js";

function errorOf(tree: Tree) {
  const scratch = new Scratch(tree);
  try {
    readTsconfig(scratch.path("tsconfig.json"));
  } catch (error: any) {
    expect(error.name).toBe("ConfigError");
    return error.message.replaceAll(`${scratch.root}/`, "");
  }
  throw new Error("The configuration was accepted.");
}

describe("reading", () => {
  test("comments, trailing commas, a mark, any case and a base from a package, as tsc", async () => {
    const scratch = new Scratch({
      "node_modules/@team/base/package.json": { name: "@team/base", tsconfig: "strict.json" },
      "node_modules/@team/base/strict.json": {
        compilerOptions: { module: "NodeNext", outDir: "${configDir}/out" },
        include: ["${configDir}/lib"],
      },
      "tsconfig.json": `\uFEFF// ours\r\n{ "extends": "@team/base", /* why */
        "compilerOptions": { "target": "eSnExT", "paths": { "@/*": ["./lib/*"], }, }, }`,
    });
    const project = await loadProject(scratch.root);
    expect(project.options).toEqual({ ...tscConfig(scratch.path("tsconfig.json")).options });
    expect(project.options.target).toBe(ts.ScriptTarget.ESNext);
    expect(project.outDir).toBe(scratch.path("out"));
    expect(project.include).toEqual([scratch.path("lib")]);
    expect(project.configFiles).toContain(scratch.path("node_modules/@team/base/strict.json"));
    expect(JSON.parse(JSON.stringify(project))).toStrictEqual(project);
  });

  test("the srcd key is inherited, and a later base wins", async () => {
    const scratch = new Scratch({
      "on.json": { srcd: { topLevel: true } },
      "off.json": { srcd: { topLevel: false } },
      "deep/on.json": { extends: "../on" },
      "a.json": { extends: ["./off.json", "./deep/on.json"] },
      "b.json": { extends: ["./deep/on.json", "./off.json"] },
      "c.json": { extends: "./off.json", srcd: { topLevel: true } },
    });
    const topLevel = (file: string) => readTsconfig(scratch.path(file)).srcd.topLevel;
    expect(["a.json", "b.json", "c.json"].map(topLevel)).toEqual([true, false, true]);
  });

  test("overrides win, and their paths are relative to the root", async () => {
    const scratch = new Scratch({ "tsconfig.json": { compilerOptions: { target: "es2017" } } });
    const project = await loadProject(scratch.root, { target: "ES2020", outDir: "out" });
    expect(project.options.target).toBe(ts.ScriptTarget.ES2020);
    expect(project.outDir).toBe(scratch.path("out"));
    await expect(loadProject(scratch.root, { target: "soon" })).rejects.toThrow("--target");
  });

  test("old and future options only warn", async () => {
    const compilerOptions = {
      importsNotUsedAsValues: "remove",
      moduleResolution: "node",
      baseUrl: ".",
      lib: ["es2031.array"],
      target: "es2031",
      module: "node30",
      someFutureFlag: true,
    };
    const project = await loadProject(new Scratch({ "tsconfig.json": { compilerOptions } }).root);
    expect(project.options.target).toBe(ts.ScriptTarget.ESNext);
    expect(project.options.module).toBe(ts.ModuleKind.NodeNext);
    expect(project.warnings.map((warning) => warning.line)).toEqual([9, 10, 11]);
  });

  test("no tsconfig gives the defaults", async () => {
    const scratch = new Scratch();
    expect(await loadProject(scratch.root)).toMatchObject({
      options: { target: ts.ScriptTarget.ES2022 },
      outDir: scratch.path("dist"),
      sourceMap: "file",
      formats: { module: "esm", none: "cjs" },
      configFiles: [scratch.path("tsconfig.json")],
    });
  });
});

test.each([
  ['{\n  "compilerOptions": {\n    "target": "es2022"\n', /^tsconfig.json:4:1: '}' expected/],
  ['{\n  "compilerOptions": { "target": "banana" } }', /^tsconfig.json:2:34: Argument for/],
  ['{\n  "compilerOptions": { "outDir": 3 } }', /^tsconfig.json:2:34: .*type string/],
  ['{\n  "include": "src" }', /^tsconfig.json:2:14: .*Array/],
  ['{\n  "extends": "./gone.json" }', /^tsconfig.json:2:3: Cannot read file 'gone.json'/],
  ['{\n  "extends": "gone" }', /^tsconfig.json:2:14: File 'gone' not found/],
  ['{\n  "extends": "./tsconfig.json" }', /^tsconfig.json:2:3: Circularity/],
  ['{ "extends": "./broken.json" }', /^broken.json:1:/],
  ['{\n  "srcd": { "topLevel": "yes" } }', /^tsconfig.json:2:13: "topLevel" must be/],
  ['{\n  "references": [{ "path": "./gone" }] }', /^tsconfig.json:2:3: .*"\.\/gone"/],
  ['{\n  "references": [null] }', /^tsconfig.json:\d+:\d+: /],
  ["[]", /^tsconfig.json:1:1: /],
])("a fault is placed: %j", (text, message) => {
  expect(errorOf({ "tsconfig.json": text, "broken.json": "{ oops" })).toMatch(message);
});

describe("finding projects", () => {
  const solution = () =>
    new Scratch({
      "tsconfig.json": { files: [], references: [{ path: "./app.json" }, { path: "./lib" }] },
      "app.json": { include: ["app"], references: [{ path: "./lib" }] },
      "lib/tsconfig.json": { include: ["src"] },
      "app/deep/main.ts": "",
    });

  test("references come first, each once", () => {
    const scratch = solution();
    const projects = withReferences(scratch.path("tsconfig.json"), readTsconfig);
    expect(projects.map((project) => project.configFile)).toEqual(
      ["lib/tsconfig.json", "app.json", "tsconfig.json"].map((file) => scratch.path(file)),
    );
  });

  test("the owner includes the file, or else is the nearest", () => {
    const scratch = solution();
    const owner = (file: string) => findOwner(scratch.path(file), readTsconfig).configFile;
    expect(owner("app/deep/main.ts")).toBe(scratch.path("app.json"));
    expect(owner("lib/src/a.ts")).toBe(scratch.path("lib/tsconfig.json"));
    expect(owner("lib/script.ts")).toBe(scratch.path("lib/tsconfig.json"));
  });

  test("with no tsconfig, a file's package owns it", () => {
    const scratch = new Scratch({ "package.json": {} });
    expect(findOwner(scratch.path("a/b.ts"), readTsconfig).root).toBe(scratch.root);
  });

  test("the search for a tsconfig goes up from the working directory", () => {
    const scratch = solution();
    expect(locateConfig(undefined, scratch.path("app/deep"))).toBe(scratch.path("tsconfig.json"));
    expect(() => locateConfig("gone", scratch.root)).toThrow('"gone" does not exist');
  });
});
