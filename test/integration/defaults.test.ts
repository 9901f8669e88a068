// Each version's own tsc is the oracle for what a tsconfig's missing options mean.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { installed } from "../support/installed.js";
import { eventually, REPO, type Tree } from "../support/project.js";
import { printed, Runnable } from "../support/running.js";

const packageOf = (version: string) =>
  `${version === "6" ? `${REPO}/node_modules` : installed(`typescript@${version}`)}/typescript`;

/** Prints one fact for each default that reaches the output. */
const PROBES: Tree = {
  "node_modules/greet/index.js": `module.exports = () => "hello";`,
  "node_modules/unmarked/index.js": `exports.default = "its default";`,
  "src/script.ts": `(globalThis as any).isStrict = (function (this: any) { return !this; })();\n`,
  "src/main.ts": `import * as greet from "greet";
import unmarked from "unmarked";
import "./script.js";
const types: string[] = [];
(Reflect as any).metadata = (_: string, type: any) => () => void types.push(type.name);
class Base { constructor() { (this as any).field = "kept"; } }
class Derived extends Base {
  field: any;
  @((() => {}) as any) nullable: string | null;
}
import("greet").then((late) => console.log(JSON.stringify({
  format: typeof require,
  namespace: typeof greet,
  late: typeof late,
  unmarked,
  field: new Derived().field,
  types,
  isStrict: (globalThis as any).isStrict,
})));
`,
};

function projectWith(version: string, options: object, tree: Tree, type?: "module") {
  const compilerOptions = {
    ...{ rootDir: "src", outDir: "dist", types: [], lib: ["es5"], skipLibCheck: true },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true, isolatedModules: true },
    ...options,
  };
  const scratch = new Runnable("commonjs", {
    "package.json": { name: "app", type },
    "tsconfig.json": { compilerOptions, include: ["src"] },
    ...tree,
  });
  install(scratch, version);
  return scratch;
}

function install(scratch: Runnable, version: string) {
  scratch.remove("node_modules/typescript");
  fs.symlinkSync(packageOf(version), scratch.path("node_modules/typescript"), "junction");
}

async function byTsc(scratch: Runnable) {
  await scratch.node("node_modules/typescript/bin/tsc", "--outDir", "oracle");
  return printed(await scratch.node("--no-warnings", "oracle/main.js"));
}

async function built(scratch: Runnable) {
  printed(await scratch.srcd("build"));
  return printed(await scratch.node("--no-warnings", "dist/main.js"));
}

describe.each(["5.0.4", "5.9.3", "6"])("TypeScript %s", (version) => {
  test.each([
    {},
    { module: "commonjs" },
    { module: "commonjs", target: "es2022", strict: true },
    { module: "commonjs", esModuleInterop: true, strict: false },
    { module: "node16" },
  ])("%j behaves as its tsc's output, built, run and watched", async (options) => {
    const scratch = projectWith(version, options, PROBES);
    const expected = await byTsc(scratch);
    expect(await built(scratch)).toBe(expected);
    expect((await scratch.srcd("run", "src/main.ts")).stdout).toContain(expected);
    const live = scratch.start("watch", "src/main.ts");
    await eventually(() => expect(live.stdout).toContain(expected));
    await live.kill();
  });
});

test("a change of version is noticed by the cache, and by both watchers", async () => {
  const scratch = projectWith("6", { module: "commonjs" }, PROBES);
  const six = await scratch.run("src/main.ts");
  install(scratch, "5.9.3");
  const five = await byTsc(scratch);
  expect(five).not.toBe(six);
  expect(await scratch.run("src/main.ts")).toBe(five);

  const live = scratch.start("watch", "src/main.ts");
  await scratch.start("watch", "--json").next("ready");
  await eventually(() => expect(live.stdout).toContain(five));
  install(scratch, "6");
  await eventually(() => expect(live.stdout).toContain(six));
  await eventually(async () => expect(printed(await scratch.node("dist/main.js"))).toBe(six));
  await live.kill();
});

describe("where version 5's output would not run", () => {
  test("a default import of a CommonJS package is the package", async () => {
    const main = `import greet from "greet";\nimport * as same from "greet";\nconsole.log(greet(), same());\n`;
    const scratch = projectWith("5.9.3", {}, { ...PROBES, "src/main.ts": main });
    expect(await built(scratch)).toBe("hello hello");
    expect(await scratch.run("src/main.ts")).toBe("hello hello");
  });

  test("a package of ES modules gets ES modules", async () => {
    const tree = { "src/main.ts": "console.log(typeof import.meta.url, await (2n ** 3n));\n" };
    expect(await built(projectWith("5.9.3", {}, tree, "module"))).toBe("string 8n");
  });
});
