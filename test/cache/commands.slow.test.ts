import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, Process, REPO, Scratch } from "../support/project.js";
import { FORMATS, printed, Runnable } from "../support/running.js";

const CACHE = "node_modules/.cache/srcd";
const LOADED = "TypeScript was loaded";

const SOURCES = {
  "tsconfig.json": { extends: "./base.json", include: ["src"] },
  "base.json": { compilerOptions: { module: "nodenext" } },
  "src/main.ts": `import { line } from "./barrel.js";\nconsole.log(line());`,
  "src/barrel.ts": `export { line } from "./line.js";\nexport { Only } from "./types.js";`,
  "src/line.ts": `import { callerSrc } from "srcd";\nexport const line = (at = callerSrc()) => at.line;`,
  // A program never loads this one, yet the barrel's output depends on it.
  "src/types.ts": "export interface Only {}",
};

/** A copy of srcd whose TypeScript throws when it is loaded. */
function srcdWithoutTypeScript() {
  const manifest = JSON.parse(fs.readFileSync(path.join(REPO, "package.json"), "utf8"));
  const copy = new Scratch({
    "package.json": manifest,
    "node_modules/typescript/package.json": fs.readFileSync(
      path.join(REPO, "node_modules/typescript/package.json"),
    ),
    "node_modules/typescript/lib/typescript.js": `throw new Error("${LOADED}");`,
  });
  fs.cpSync(path.join(REPO, "dist"), copy.path("dist"), { recursive: true });
  for (const name of Object.keys(manifest.dependencies)) if (name !== "typescript") copy.link(name);
  return copy;
}

describe.each(FORMATS)("%s", (type) => {
  test("an unchanged project runs and builds without loading TypeScript", async () => {
    const project = new Runnable(type, SOURCES);
    expect(await project.run("src/main.ts")).toBe("2");
    printed(await project.srcd("build"));
    const built = project.snapshot();
    project.remove("dist");

    project.cli = srcdWithoutTypeScript().path("dist/cli/main.js");
    expect(await project.run("src/main.ts")).toBe("2");
    printed(await project.srcd("build"));
    expect(project.snapshot()).toEqual(built);
    expect((await project.srcd("run", "--no-cache", "src/main.ts")).stderr).toContain(LOADED);
    expect((await project.srcd("build", "--no-cache")).stderr).toContain(LOADED);
  });
});

test("`watch` fills the cache, and is ready again without loading TypeScript", async () => {
  const project = new Runnable("module", SOURCES);
  const env = { SRCD_CACHE_DIR: undefined };
  const watch = (cli: string, ...args: string[]) =>
    new Process([cli, "watch", "--json", ...args], { cwd: project.root, env });
  const untilReady = async (daemon: Process) => {
    expect(await daemon.next("ready")).toMatchObject({ files: 4, errors: 0 });
    await daemon.kill();
  };
  await untilReady(watch(CLI, "--no-cache"));
  expect(project.exists(CACHE)).toBe(false);
  const clean = project.snapshot();
  await untilReady(watch(CLI));
  project.remove("dist");

  const withoutTypeScript = srcdWithoutTypeScript().path("dist/cli/main.js");
  await untilReady(watch(withoutTypeScript));
  expect(project.snapshot()).toEqual(clean);
  expect((await watch(withoutTypeScript, "--no-cache").finish()).stderr).toContain(LOADED);
});

test.each([
  ["srcd's code", "dist/codegen/linking/link.js", (text: string) => `${text}\n`],
  [
    "TypeScript's version",
    "node_modules/typescript/package.json",
    (text: string) => text.replace('"version": "', "$&1"),
  ],
])("entries do not outlast %s", async (_, file, change) => {
  const project = new Runnable("module", SOURCES);
  printed(await project.srcd("build"));
  const copy = srcdWithoutTypeScript();
  project.cli = copy.path("dist/cli/main.js");
  printed(await project.srcd("build"));
  copy.write({ [file]: change(copy.read(file)) });
  expect((await project.srcd("build")).stderr).toContain(LOADED);
});

test("processes share one cache, and a damaged one is rebuilt", async () => {
  const project = new Runnable("module", SOURCES);
  printed(await project.srcd("build", "--no-cache"));
  expect(project.exists(CACHE)).toBe(false);
  const clean = project.snapshot();
  const together = async () => {
    project.remove("dist");
    const [built, ...runs] = await Promise.all([
      project.srcd("build"),
      project.run("src/main.ts"),
      project.run("src/main.ts"),
    ]);
    printed(built);
    expect(runs).toEqual(["2", "2"]);
    expect(project.snapshot()).toEqual(clean);
  };
  await together();
  const entries = Object.keys(project.snapshot(CACHE));
  expect(entries.length).toBeGreaterThan(8);
  for (const entry of entries) {
    const file = project.path(`${CACHE}/${entry}`);
    fs.truncateSync(file, fs.statSync(file).size >> 1);
  }
  await together();
  project.cli = srcdWithoutTypeScript().path("dist/cli/main.js");
  await together();
});

test("SRCD_CACHE_DIR moves the cache, and one that cannot be written is no error", async () => {
  const project = new Runnable("module", SOURCES);
  project.env = { SRCD_CACHE_DIR: project.path("base.json/below-a-file") };
  expect(await project.run("src/main.ts")).toBe("2");
  printed(await project.srcd("build"));
  project.env = { SRCD_CACHE_DIR: "moved" };
  printed(await project.srcd("build"));
  expect([project.exists("moved"), project.exists(CACHE)]).toEqual([true, false]);
});

test("every build reports the same errors and warnings", async () => {
  const project = new Runnable("module", {
    "tsconfig.json": { compilerOptions: { later: true } },
    "broken.ts": "const a = ;",
    "odd.ts": "// #line what\n",
  });
  const { status, stderr } = await project.srcd("build", "--no-cache");
  expect(stderr.match(/: (?:error|warning):/g)).toHaveLength(3);
  expect(await project.srcd("build")).toMatchObject({ status, stderr });
  expect(await project.srcd("build")).toMatchObject({ status, stderr });
});
