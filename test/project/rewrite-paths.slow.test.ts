import { once } from "node:events";
import fs from "node:fs";
import { expect, test } from "vitest";
import { build } from "../../dist/daemon/build.js";
import { watch } from "../../dist/daemon/watch.js";
import { appTree, builtApp, linesOf, problemsOfBuild } from "../support/built.js";
import { eventually, Scratch } from "../support/project.js";

const OPTIONS = {
  paths: { "@/*": ["./src/*"], "~settings": ["./src/settings.json"] },
  resolveJsonModule: true,
  srcd: { rewritePaths: true },
};

const APP = {
  "node_modules/old/package.json": { name: "old" },
  "node_modules/old/get.js": `module.exports = "get";`,
  "node_modules/old/folder/index.js": `module.exports = "inside";`,
  "outside.json": { place: "outside" },
  "src/settings.json": { port: 80, host: "here" },
  "src/plain.cjs": `module.exports = "uncompiled";`,
  "src/lib/index.ts": `export * from "./a";
export { b } from "@/lib/b.ts";
export * as space from "../lib/100% #1";
export { port, default as settings } from "~settings";
`,
  "src/lib/a.ts": `export const a = "a";`,
  "src/lib/b.ts": `import "@/effect"; export const b = "b";`,
  "src/lib/100% #1.ts": `export const odd = "odd";`,
  "src/lib/deep/up.ts": `export { a as up } from "..";`,
  "src/effect.ts": `console.log("effect");`,
  "src/old.cts": `const { a } = require("@/legacy.cjs"); export = a;`,
  "src/legacy.cts": `export const a = "required";`,
  "src/main.ts": `import { a, b, space, port, settings } from "@/lib";
import { up } from "./lib/deep/up";
import data, { host } from "./settings.json";
import * as all from "@/settings.json";
import outside from "../outside.json";
import plain from "@/plain.cjs";
import required from "./old.cts";
import get from "old/get";
import inside from "old/folder";
import { sep } from "node:path";
console.log(a, b, space.odd, port, settings.port, up, data.port, host, all.host, outside.place);
console.log(plain, required, get, inside, typeof sep);
Promise.all([import("@/lib/100% #1"), import("~settings")]).then(([odd, json]) => console.log(odd.odd, json.default.port));
`,
};

test.each([
  ["ES modules", { module: "esnext" }],
  ["ES modules, lowered", { module: "esnext", target: "es2017" }],
  ["CommonJS", { module: "commonjs" }],
])("plain Node follows every specifier: %s", async (_, options) => {
  const scratch = await builtApp(APP, { ...OPTIONS, ...options });
  const { stdout, status } = await scratch.node("--no-warnings", "dist/main.js");
  expect([status, stdout]).toEqual([
    0,
    "effect\na b odd 80 80 a 80 here here outside\nuncompiled required get inside string\nodd 80\n",
  ]);
});

test.each(["esnext", "commonjs"])("built output and `srcd run` agree: %s", async (module) => {
  const resolve = module === "esnext" ? "import.meta.resolve" : "require.resolve";
  const tree = {
    "node_modules/lib/data.json": { fromPackage: 3 },
    "src/settings.json": { port: 80 },
    "src/data.json": { n: 1, m: 2 },
    "src/events/index.ts": `export const EventEmitter = "the folder";`,
    "src/cart.ts": `export const cart = "file";`,
    "src/cart/index.ts": `export const cart = "folder";`,
    "src/barrel.ts": `export { m } from "@/data.json";`,
    "src/main.ts": `import { EventEmitter } from "events";
import { cart } from "@/cart/";
import { cart as bare } from "cart/";
import { n } from "./data.json";
import * as all from "./data.json";
import { m } from "./barrel";
import { port } from "~settings";
import { fromPackage } from "lib/data.json";
console.log(typeof EventEmitter, cart, bare, n, all.n, m, port, fromPackage);
console.log(/cart.index\\.[jt]s$/.test(${resolve}("@/cart/")));`,
  };
  const paths = { "@/*": ["./*"], "~settings": ["./settings.json"] };
  const scratch = await builtApp(tree, { ...OPTIONS, module, baseUrl: "src", paths });
  const expected = "function folder folder 1 1 2 80 3\ntrue\n";
  expect((await scratch.node("dist/main.js")).stdout).toBe(expected);
  expect((await scratch.srcd("run", "src/main.ts")).stdout).toBe(expected);
  const live = scratch.start("watch", "src/main.ts");
  await eventually(() => expect(live.stdout).toContain(expected));
  scratch.write({ "src/data.json": { n: 5, m: 6 } });
  await eventually(() => expect(live.stdout).toContain("folder 5 5 6 80"));
  await live.kill();
});

test("a computed specifier that Node will not follow gets a warning", async () => {
  const warned = [
    "import(`@/cmd/${name}`);",
    'import("@/cmd/" + name + ".js");',
    "require(`@/cmd/${name}`);",
    "require.resolve(`@/cmd/${name}`);",
    "import(`./cmd/${name}`);",
    "import(`./cmd/${pick({ name }, 1)}.ts`, {});",
  ];
  const quiet = [
    "import(`./cmd/${name}.js`);",
    'import("./cmd/" + name + ".js?fresh=1");',
    "require(`./cmd/${name}`);",
    "import(`lib/${name}`), import(name), other.import(`@/cmd/${name}`);",
    "// import(`@/cmd/${name}`)",
    "'import(`@/cmd/${name}`)';",
  ];
  const tree = { "src/cmd/ping.ts": "", "src/main.ts": [...warned, ...quiet].join("\n") };
  const problems = await problemsOfBuild(new Scratch(appTree(tree, OPTIONS)).root);
  expect(
    problems.map((each) => `${each.severity} ${each.file}:${each.line}:${each.column}`),
  ).toEqual(warned.map((line, i) => `warning src/main.ts:${i + 1}:${line.indexOf("(") + 2}`));
});

const MOVING = {
  "src/main.ts": `import { where } from "@/place";
export function late() { return import("./place"); }
export function idle() {}
console.log(where);
`,
  "src/other.ts": `export {};`,
  "src/place/index.ts": `export const where = "folder";`,
};

test("a file that appears or goes rewrites only those that import it", async () => {
  const scratch = new Scratch(appTree(MOVING, OPTIONS));
  const updates: Record<string, string[]> = {};
  const daemon = watch({ root: scratch.root });
  await once(daemon, "ready");
  daemon.on("update", ({ file, compiled }) => (updates[file] = compiled));
  try {
    scratch.write({ "src/place.ts": `export const where = "file";` });
    await eventually(() =>
      expect(updates).toEqual({ "src/place.ts": ["<module>"], "src/main.ts": ["late"] }),
    );
    expect(await linesOf(scratch.node("dist/main.js"))).toEqual(["file"]);
    fs.rmSync(scratch.path("src/place.ts"));
    await eventually(() =>
      expect(scratch.read("dist/main.js").match(/place\/index\.js/g)).toHaveLength(2),
    );
    expect(await linesOf(scratch.node("dist/main.js"))).toEqual(["folder"]);
  } finally {
    await daemon.close();
  }
});

test("the cache notices such a file too", async () => {
  const scratch = new Scratch(appTree(MOVING, OPTIONS));
  for (const where of ["folder", "file"]) {
    await build({ root: scratch.root, cache: true }, () => {});
    expect(await linesOf(scratch.node("dist/main.js"))).toEqual([where]);
    scratch.write({ "src/place.ts": `export const where = "file";` });
  }
  expect(await linesOf(scratch.srcd("run", "src/main.ts"))).toEqual(["file"]);
});
