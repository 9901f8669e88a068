import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import * as embed from "../../dist/embed.js";
import { coldBuild, constant, project, withSites } from "../support/daemon.js";
import { REPO } from "../support/project.js";

const { createCompiler, watch } = embed;

test("a compiler gives what a build writes, and writes nothing", async () => {
  const scratch = project({ "tsconfig.json": {}, "src/x/a.ts": withSites(2), "src/b.ts": "" });
  const compiler = await createCompiler({ root: scratch.root });
  expect(compiler.update("src/x/a.ts", withSites(2)).diagnostics).toEqual([]);
  const { code, map, table } = compiler.output("src/x/a.ts")!;
  const cold = await coldBuild(scratch);
  expect([code, map, table]).toEqual([cold["x/a.js"], cold["x/a.js.map"], cold["x/a.srcd.js"]]);
  expect(scratch.exists("dist")).toBe(false);
});

test("options override the tsconfig", async () => {
  const compilerOptions = { module: "CommonJS" };
  const compiler = await createCompiler({ root: project({}).root, compilerOptions });
  compiler.update("src/a.ts", constant(1));
  expect(compiler.output("src/a.ts")!.code).toContain("exports.value");
});

test("compilers in one process share nothing, even for files of the same name", async () => {
  const [a, b] = await Promise.all([
    createCompiler({ root: project({}).root }),
    createCompiler({ root: project({ "package.json": { name: "other" } }).root }),
  ]);
  a.update("src/a.ts", withSites(1));
  expect(b.update("src/a.ts", withSites(1)).compiled).toContain("lines");
  a.edit("src/a.ts", [{ start: 0, end: 0, text: "\n" }]);
  expect(a.locations("src/a.ts")).toMatchObject([{ module: "app", line: 5 }]);
  expect(b.locations("src/a.ts")).toMatchObject([{ module: "other", line: 4 }]);
  expect(a.output("src/a.ts")!.code).toContain("export function lines");
  expect(b.output("src/a.ts")!.code).toContain("exports.lines");
});

test("imports find files that were only given, in either order, and miss removed ones", async () => {
  const log = `import { callerSrc } from "srcd";\nexport function log(at = callerSrc()) {}\n`;
  const main = `import { log } from "./log.js";\nexport function main() {\n  log();\n}\n`;
  const compiler = await createCompiler({ root: project({}).root });
  const lines = () => compiler.locations("src/main.ts").map((location) => location.line);
  compiler.update("src/main.ts", main);
  expect(compiler.update("src/log.ts", log).dependents).toMatchObject([{ file: "src/main.ts" }]);
  expect(lines()).toEqual([3]);
  compiler.remove("src/log.ts");
  expect(lines()).toEqual([]);
});

test("watch emits each event by name, and an error needs no listener", async () => {
  const scratch = project({ "src/a.ts": constant(1), "src/broken.ts": "(" });
  const daemon = watch({ root: scratch.root, compilerOptions: { outDir: "out" } });
  onTestFinished(() => daemon.close());
  const all: string[] = [];
  daemon.on("event", ({ event }) => all.push(event));
  await daemon.ready;
  scratch.write({ "src/a.ts": constant(2) });
  const [update] = await once(daemon, "update");
  expect(update).toMatchObject({ file: "src/a.ts", written: ["out/a.js", "out/a.js.map"] });
  expect(all.filter((event) => event !== "progress")).toEqual(["error", "ready", "update"]);
});

test("a wrong configuration rejects `ready`", async () => {
  const daemon = watch({ root: project({ "tsconfig.json": "{ oops" }).root });
  await expect(daemon.ready).rejects.toBeInstanceOf(embed.ConfigError);
});

test.each(["", "await daemon.ready;"])(
  "after close, nothing holds the process: %j",
  async (wait) => {
    const scratch = project({ "src/a.ts": constant(1) });
    const script = `import { watch } from "${pathToFileURL(REPO)}/dist/embed.js";
    const daemon = watch(); ${wait} await daemon.close(); console.log("closed");`;
    const result = await scratch.node("--input-type=module", "-e", script);
    expect(result).toMatchObject({ status: 0, stdout: "closed\n", stderr: "" });
  },
);

test("the daemon and the project's modules load without TypeScript", async () => {
  const script = `import { createRequire } from "node:module";
    for (const name of ["embed", "cli/build", "cli/watch"]) await import("${pathToFileURL(REPO)}/dist/" + name + ".js");
    console.log(Object.keys(createRequire(import.meta.url).cache).filter((file) => /typescript/.test(file)));`;
  expect((await project({}).node("--input-type=module", "-e", script)).stdout).toBe("[]\n");
});
