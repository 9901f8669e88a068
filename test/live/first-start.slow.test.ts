// What srcd does with packages to make a start quick, none of which the program may notice.
import fs from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { resolveRelative } from "../../dist/live/agent/packages/relative.js";
import { LiveProgram } from "../support/live.js";
import { eventually, Process, Scratch } from "../support/project.js";

const PRECOMPILE = new URL("../../dist/live/agent/packages/precompile.js", import.meta.url);
const hasCodeCache = "flushCompileCache" in process.getBuiltinModule("module");

const PACKAGES = {
  "node_modules/tool/index.js": `globalThis.runs = (globalThis.runs ?? 0) + 1;
require("./inner");
exports.later = () => require("./unused.js");`,
  "node_modules/tool/inner.js": "",
  "node_modules/tool/unused.js": 'console.log("unused ran");',
  "node_modules/modern/package.json": { type: "module" },
  "node_modules/modern/index.js": 'console.log("modern ran"); export {};',
  "node_modules/broken/index.js": "(",
  "node_modules/types/index.js": "",
};

test("what the entry seems to import is compiled, with no warning, and nothing runs", async () => {
  const imports = ["tool", "modern", "broken", "missing"].map((name) => `import "${name}";\n`);
  const project = new Scratch({
    ...PACKAGES,
    "main.ts": `import type { T } from "types";\n${imports.join("")}`,
    "spy.mjs": `import { Session } from "node:inspector";
import { precompileImports } from "${PRECOMPILE}";
const session = new Session();
const scripts = [];
session.connect();
session.on("Debugger.scriptParsed", ({ params }) => scripts.push(params.url));
session.post("Debugger.enable");
await precompileImports(process.cwd() + "/main.ts", () => true);
console.log(scripts.flatMap((url) => /node_modules.((?:tool|types).*)/.exec(url)?.[1] ?? []).join(), globalThis.runs);`,
  });
  const spy = new Process(["spy.mjs"], { cwd: project.root });
  expect(await spy.exited).toBe(0);
  expect(spy.stdout).toBe("tool/index.js,tool/inner.js,tool/unused.js undefined\n");
  expect(spy.stderr).toBe("");
});

test.runIf(hasCodeCache)(
  "a first start of CommonJS fills V8's cache afterwards, and runs no package again",
  async () => {
    const cache = new Scratch({});
    const app = 'import "tool";\nexport const probe = () => (globalThis as any).runs;';
    const first = await LiveProgram.start(app, {
      type: "commonjs",
      files: PACKAGES,
      env: { SRCD_CACHE_DIR: cache.root, NODE_DEBUG_NATIVE: "COMPILE_CACHE" },
    });
    await eventually(() => expect(first.srcd.stderr).toMatch(/Clear deserialized cache|Renaming/));
    expect(await first.ask()).toBe(1);
    expect(first.srcd.stdout).not.toContain("ran");
    await first.srcd.kill();
    const second = await first.again();
    expect(second.srcd.stderr).toMatch(/tool.index\.js was accepted/);
  },
);

test("an `import()` that a package makes as it is required finds the program's sources", async () => {
  const app = `import { loading } from "tool";
export const probe = async () => [(await loading).value, (await import("./plugin.js")).value];`;
  const live = await LiveProgram.start(app, {
    type: "commonjs",
    files: {
      "plugin.ts": "export const value: number = 1;",
      "node_modules/tool/index.js": `require("node:os"); require("./inner.js"); require("./inner.js");
exports.loading = import(require("node:url").pathToFileURL("plugin.js"));`,
      "node_modules/tool/inner.js": "",
    },
  });
  expect(await live.ask()).toEqual([1, 1]);
});

test.skipIf(process.platform === "win32")(
  "a package's own file is found as Node finds it, or left to Node",
  () => {
    const names = ["a.js", "b", "b.js", "c.js", "c/index.js", "d/index.js", "e.json", "f.min.js"];
    const project = new Scratch(Object.fromEntries(names.map((name) => [`lib/${name}`, ""])));
    fs.symlinkSync("a.js", project.path("lib/link.js"));
    fs.symlinkSync("d", project.path("lib/linked"));
    fs.symlinkSync("lib", project.path("alias"));
    const plain = ["./a", "./a.js", "./b", "./c", "./c/index", "./e.json", "./f.min", "../lib/a"];
    const others = ["./c/", "./c/.", "./d", "./e", "./link", "./link.js", "./linked/index", "./no"];
    const importer = project.path("lib/index.js");
    for (const specifier of plain)
      expect(resolveRelative(specifier, importer)).toBe(createRequire(importer).resolve(specifier));
    for (const specifier of others) expect(resolveRelative(specifier, importer)).toBeUndefined();
    expect(resolveRelative("./a", project.path("alias/index.js"))).toBeUndefined();
  },
);
