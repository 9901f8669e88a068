// Each program runs twice: from TypeScript under srcd, and from the same text as JavaScript on Node.
import { describe, expect, test } from "vitest";
import { Imports } from "../../dist/run/imports.js";
import { Owners } from "../../dist/run/owners.js";
import { disk } from "../../dist/project/files.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import type { Tree } from "../support/project.js";
import { FORMATS, printed, Runnable } from "../support/running.js";

/** Modules that say their own names. `.x` stands for `.ts` or `.js`. */
const modules = (...names: string[]): Tree =>
  Object.fromEntries(
    names.map((name) => [`${name}.x`, `globalThis.seen = ${JSON.stringify(name)};`]),
  );

async function both(type: (typeof FORMATS)[number], tree: Tree, ...flags: string[]) {
  const as = (extension: string) =>
    new Runnable(
      type,
      Object.fromEntries(
        Object.entries(tree).map(([file, text]) => [file.replace(/\.x$/, extension), text]),
      ),
    );
  const [ours, nodes] = await Promise.all([
    as(".ts").run(...flags, "main.ts"),
    as(".js").node(...flags, "main.js"),
  ]);
  expect(ours).toBe(printed(nodes));
  return ours;
}

const pair = (name: string, key: string) => ({
  [key]: `./${name}-a.js`,
  default: `./${name}-b.js`,
});

/** Each key leads to files of its own, so that every import runs a module. */
const MAP = {
  types: pair("types", "types"),
  kind: { require: "./kind-a.js", import: "./kind-b.js" },
  sync: pair("sync", "module-sync"),
  addons: pair("addons", "node-addons"),
  flag: pair("flag", "flag"),
  custom: pair("custom", "custom"),
  nested: { node: { browser: "./nested-a.js" }, default: "./nested-b.js" },
  list: ["./gone.js", "./list-b.js"],
  missing: { node: "./gone.js", default: "./missing-b.js" },
  closed: { node: null, default: "./closed-b.js" },
  "tie/*": "./tie-a/*",
  "tie/*.js": "./tie-b/*.js",
  "any/*": "./any/*.js",
  "any/secret": null,
  space: "./a%20b.js",
  outside: "../outside.js",
};
const REQUESTS = [
  ...Object.keys(MAP).filter((key) => !key.includes("*")),
  ...["tie/x.js", "any/$$", "any/../tie-a/x", "unknown"],
];
const TARGETS = modules(
  ...Object.keys(MAP)
    .filter((key) => !key.includes("/"))
    .flatMap((key) => [`${key}-a`, `${key}-b`]),
  ...["tie-a/x", "tie-b/x", "any/$$", "any/$", "any/secret", "a b", "../outside"],
);

describe.each(FORMATS)("%s", (type) => {
  test.each([
    ["imports", "#", "import"],
    ["imports", "#", "require"],
    ["exports", "app/", "import"],
    ["exports", "app/", "require"],
  ])("%s, as %s…, by %s, choose what Node does", async (field, prefix, kind) => {
    const keyOf = (key: string) => (field === "imports" ? `#${key}` : `./${key}`);
    const map = Object.fromEntries(Object.entries(MAP).map(([key, to]) => [keyOf(key), to]));
    const load = kind === "import" ? "await import(name)" : "load(name)";
    const main = `const load = process.getBuiltinModule("module").createRequire(process.argv[1]);
      (async () => {
        for (const name of ${JSON.stringify(REQUESTS.map((each) => prefix + each))}) {
          try { ${load}; console.log(name, globalThis.seen); } catch (error) { console.log(name, error.code); }
        }
      })();`;
    const tree = {
      ...TARGETS,
      "package.json": { name: "app", type, [field]: map },
      "tsconfig.json": { compilerOptions: { module: "nodenext", customConditions: ["custom"] } },
      "main.x": main,
    };
    const lines = (await both(type, tree, "--conditions=flag", "--no-warnings")).split("\n");
    expect(lines).toEqual(
      expect.arrayContaining([`${prefix}types types-b`, `${prefix}tie/x.js tie-b/x`]),
    );
  });
});

test("the tsconfig's own conditions serve where Node's lead to no file", async () => {
  const project = new Runnable("module", {
    "package.json": {
      type: "module",
      imports: { "#a": { source: "./a.ts", default: "./lib/a.js" } },
    },
    "tsconfig.json": { compilerOptions: { module: "nodenext", customConditions: ["source"] } },
    "main.ts": `import "#a";`,
    "a.ts": `console.log("source" as string);`,
  });
  expect(await project.run("main.ts")).toBe("source");
});

test("require.resolve looks in `paths`, in their order", async () => {
  const asked = [
    ["./x", ["one", "two"]],
    ["./x.js", ["two", "one"]],
    ["./y", ["one", "two"]],
    ["./data", ["one", "two"]],
    ["./own", ["one"]],
    ["./x", []],
    ["../x", ["one/deep"]],
    ["./", ["two"]],
    ["pkg", ["two"]],
    ["pkg", ["one"]],
    ["./x", "one"],
  ];
  const text = await both("commonjs", {
    ...modules("x", "own", "one/x", "one/deep/z", "two/x", "two/y", "two/data", "two/index", "two"),
    "one/data.json": "1",
    "two/node_modules/pkg/index.js": "",
    "main.x": `const path = require("node:path");
      for (const [name, folders] of ${JSON.stringify(asked)}) {
        try {
          const paths = Array.isArray(folders) ? folders.map((each) => path.resolve(each)) : folders;
          console.log(path.relative(".", require.resolve(name, { paths })).replace(/\\.[jt]s$/, ""));
        } catch (error) { console.log(error.code); }
      }`,
  });
  expect(text.split("\n").slice(0, 3)).toEqual(["one/x", "two/x", "two/y"]);
});

test("plain JavaScript gets the JavaScript that Node would give it", async () => {
  const project = new Runnable("commonjs", {
    "package.json": { imports: { "#b": "./b.js" } },
    "main.js": `console.log(require("./a"), require("#b"), require("./c"));`,
    ...Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.ts`, `export = "ts";`])),
    "a.js": `module.exports = "js";`,
    "b.js": `module.exports = "js";`,
    "c.json": `"json"`,
  });
  expect(await project.run("main.js")).toBe(printed(await project.node("main.js")));
});

test("a given view of the disk is asked about each missing file, each time", () => {
  const project = new Runnable("module", {
    "package.json": { type: "module", imports: { "#b": "./b.js" } },
    "main.ts": "",
  });
  const asked: string[] = [];
  const files = { ...disk, exists: (file: string) => (asked.push(file), disk.exists(file)) };
  const imports = new Imports(new Owners(readTsconfig), files);
  const resolve = (name: string) => imports.resolve(name, project.path("main.ts"), ["import"]);
  expect(["./a.js", "#b"].map(resolve)).toEqual([undefined, undefined]);
  const [a, b] = [project.path("a.ts"), project.path("b.ts")];
  expect(asked).toEqual(expect.arrayContaining([a, b]));
  project.write({ "a.ts": "", "b.ts": "" });
  expect(["./a.js", "#b"].map(resolve)).toEqual([a, b]);
});
