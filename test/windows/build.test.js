import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { eventually, Project, tsconfig } from "./project.js";

const TSC = path.join(import.meta.dirname, "../../node_modules/typescript/lib/tsc.js");
const value = (n) => `export const value: number = ${n};\n`;

test("built output runs, with forward slashes in its locations and maps", async (t) => {
  const project = new Project(t, {
    "src/deep/main.ts": `import { callerSrc, resolveSource, src } from "srcd";\r
const log = { at: () => callerSrc() };\r
(() => console.log(String(src()), String(log.at()), resolveSource(src())))();\r\n`,
  });
  await project.srcd("build").ends();
  assert.equal(
    await project.node("dist/deep/main.js").ends(),
    `src/deep/main.ts:3:27 src/deep/main.ts:3:46 ${project.path("src/deep/main.ts")}`,
  );
  assert.deepEqual(JSON.parse(project.read("dist/deep/main.js.map")).sources, [
    "../../src/deep/main.ts",
  ]);
});

test("paths in another case mean the same files, as they do to tsc", async (t) => {
  const options = { rootDir: "Src", outDir: "dist", paths: { "@/*": ["./SRC/*"] } };
  const project = new Project(t, {
    "tsconfig.json": { ...tsconfig(options, ["SRC/**/*"]), files: ["src/MAIN.ts"] },
    "src/MAIN.ts": `export * from "./Utils.js";\nexport * from "./LIB/a.js";\nexport * from "@/utils.js";`,
    "src/utils.ts": value(1),
    "src/lib/a.ts": "export {};",
  });
  assert.match(await project.srcd("build", "--json").ends(), /"files":3,"errors":0/);
  await project.node(TSC, "--noCheck", "--noLib", "--outDir", "tsc").closed;
  const lower = (folder) => project.scripts(folder).map((name) => name.toLowerCase());
  assert.deepEqual(lower("dist").sort(), lower("tsc").sort());
  assert.deepEqual(project.scripts(), ["MAIN.js", "lib/a.js", "utils.js"]);

  // The tsconfig now comes from the cache.
  project.rename("src", "SRC");
  project.rename("SRC/utils.ts", "SRC/UTILS.ts");
  assert.match(await project.srcd("build", "--json").ends(), /"files":3,"errors":0/);
  assert.deepEqual(project.scripts(), ["MAIN.js", "UTILS.js", "lib/a.js"]);
});

test("no output lands on a source, or on another output, by a difference of case", async (t) => {
  const project = new Project(t, {
    "tsconfig.json": { ...tsconfig({ outDir: "SRC", allowJs: true }), exclude: [] },
    "src/a.js": "// mine",
  });
  assert.match(await project.srcd("build").ends(2), /would have srcd overwrite src\/a\.js/);
  assert.equal(project.read("src/a.js"), "// mine");
  project.write({ "tsconfig.json": tsconfig(), "src/b.ts": value(1), "src/B.SRCD.ts": value(2) });
  assert.match(await project.srcd("build").ends(1), /would both be written/);
});

test("an output that another process holds open is written when it lets go", async (t) => {
  const project = new Project(t, { "src/a.ts": value(1) });
  await project.srcd("build").ends();
  project.write({ "src/a.ts": value(2) });
  const held = fs.openSync(project.path("dist/a.js"));
  const build = project.srcd("build");
  const isStaged = () => fs.readdirSync(project.path("dist")).some((name) => name.endsWith(".tmp"));
  await eventually(() => assert.ok(isStaged(), build.output));
  await sleep(300);
  assert.match(project.read("dist/a.js"), /value = 1/);
  fs.closeSync(held);
  await build.ends();
  assert.match(project.read("dist/a.js"), /value = 2/);
});

test("watch follows edits, new folders and renames, with one watch", async (t) => {
  const project = new Project(t, {
    "src/main.ts": `export * from "./a/b/Utils.js";`,
    "src/a/b/utils.ts": value(1),
  });
  const watch = project.spied("watch", "--json");
  const builds = (...scripts) => eventually(() => assert.deepEqual(project.scripts(), scripts));
  await watch.prints(`"event":"ready"`);
  project.write({ "src/a/b/utils.ts": value(2) });
  await watch.prints(`"file":"src/a/b/utils.ts"`);
  assert.match(project.read("dist/a/b/utils.js"), /value = 2/);
  project.write({ "src/new/c.ts": value(3) });
  await builds("a/b/utils.js", "main.js", "new/c.js");
  project.rename("src/a/b/utils.ts", "src/a/b/UTILS.ts");
  await builds("a/b/UTILS.js", "main.js", "new/c.js");
  project.rename("src/a", "src/z");
  await builds("main.js", "new/c.js", "z/b/UTILS.js");
  assert.deepEqual(watch.watches(), ["/**"]);
  assert.doesNotMatch(watch.output, /"event":"(?:error|warning)"/);
});

test("a file that is imported in another case stays one source while its folder moves", async (t) => {
  const main = `export * from "./a/Utils.js";\n`;
  const project = new Project(t, { "src/main.ts": main, "src/a/utils.ts": value(1) });
  const watch = project.srcd("watch", "--json");
  await watch.prints(`"event":"ready"`);
  project.write({ "src/a/utils.ts": value(2) });
  await watch.prints(`"file":"src/a/utils.ts"`);
  // The save has the import resolved again, before the watcher believes that the file is gone.
  project.rename("src/a", "src/z");
  project.write({ "src/main.ts": main + value(3) });
  await eventually(() => assert.deepEqual(project.scripts(), ["main.js", "z/utils.js"]));
  assert.doesNotMatch(watch.output, /"event":"(?:error|warning)"/);
});
