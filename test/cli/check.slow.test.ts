import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { config, places } from "../support/checking.js";
import { project, watching } from "../support/daemon.js";
import { LiveProgram } from "../support/live.js";
import { eventually, Process, REPO, type Scratch } from "../support/project.js";

const WRONG = `export const a: number = "";\n`;
const RIGHT = "export const a: number = 1;\n";

test("with no TypeScript of its own, a project is checked by srcd's", async () => {
  const scratch = project({
    "tsconfig.json": config({ baseUrl: ".", declaration: true, noEmit: true }),
    "src/a.ts": `export const a: { x: number } = { x: "" } as { x: string };\n`,
  });
  const { status, stdout, stderr } = await scratch.srcd("build", "--check");
  expect(status).toBe(1);
  expect(stderr.split("\n")).toEqual([
    "src/a.ts:1:14: error: Type '{ x: string; }' is not assignable to type '{ x: number; }'. (TS2322)",
    "  Types of property 'x' are incompatible.",
    "    Type 'string' is not assignable to type 'number'.",
    `  1 | export const a: { x: number } = { x: "" } as { x: string };`,
    "    |              ^",
    "",
  ]);
  expect(stdout).toMatch(/^Built 1 file in .*\nFound 1 type error\. .*\n$/);
  expect(Object.keys(scratch.snapshot())).toEqual([".srcd-outputs", "a.js", "a.js.map"]);
});

test("a syntax error is shown once, and one line says when errors have cleared", async () => {
  const scratch = project({ "tsconfig.json": config(), "src/a.ts": "export const a = ;\n" });
  const daemon = scratch.start("watch", "--check");
  const verdicts = () => daemon.stdout.match(/^(?:Found \d+|No) type errors?/gm) ?? [];
  for (const [i, text] of [RIGHT, WRONG, ""].entries()) {
    await eventually(() => expect(verdicts()).toHaveLength(i + 1));
    if (text) scratch.write({ "src/a.ts": text });
  }
  expect(verdicts()).toEqual(["Found 1 type error", "No type errors", "Found 1 type error"]);
  expect(daemon.stderr.match(/Expression expected/g)).toHaveLength(1);
});

test("beside a program too, a syntax error is shown once", async () => {
  const scratch = project({ "tsconfig.json": config(), "src/a.ts": "export const a = ;\n" });
  const live = scratch.start("watch", "--check", "src/a.ts");
  await eventually(() => expect(live.stderr).toContain("Found 1 type error"));
  expect(live.stderr.match(/Expression expected/g)).toHaveLength(1);
});

/** A stand-in for the native tsc, which reads `src/a.ts` and then waits to be let go. */
function withHeldTsc(): Scratch {
  return project({
    "src/a.ts": WRONG,
    "node_modules/typescript/package.json": { version: "7.0.0" },
    "node_modules/typescript/bin/tsc": `
      const fs = require("node:fs"), text = fs.readFileSync("src/a.ts", "utf8");
      if (text.includes("crash")) throw new Error("Out of luck.");
      fs.writeFileSync("has-read", "");
      while (!fs.existsSync("go")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      if (text.includes('""')) console.log("src/a.ts(1,14): error TS2322: Wrong."), process.exitCode = 2;
      console.log(require("node:path").resolve("src/a.ts"));`,
  });
}

test("a result for older text is never shown", async () => {
  const scratch = withHeldTsc();
  const daemon = await watching(scratch, "--check");
  await eventually(() => expect(scratch.exists("has-read")).toBe(true));
  scratch.write({ "src/a.ts": RIGHT });
  await daemon.next("update");
  scratch.write({ go: "" });
  expect(places(await daemon.next("check"))).toEqual([]);
});

test("nor is it beside a program, for a save that srcd did not hear of", async () => {
  const scratch = withHeldTsc();
  const script = `
    import { startChecker } from "${pathToFileURL(`${REPO}/dist/cli/checking.js`)}";
    const root = process.cwd();
    const options = { configFile: root + "/tsconfig.json", watch: true, declarations: false };
    const checking = startChecker(options, root, (event) => console.log(JSON.stringify(event)));
    process.stdin.on("end", () => checking.close()).resume();`;
  const host = new Process(["--input-type=module", "-e", script], { cwd: scratch.root });
  await eventually(() => expect(scratch.exists("has-read")).toBe(true));
  scratch.write({ "src/a.ts": RIGHT, go: "" });
  expect(places(await host.next("check"))).toEqual([]);
  expect(await host.finish()).toMatchObject({ status: 0, stderr: "" });
});

test("a checker that crashes is an error, and the next save starts another", async () => {
  const scratch = withHeldTsc();
  scratch.write({ "src/a.ts": "// crash\n", go: "" });
  const failure = expect.stringMatching(/The type checker failed: .*Out of luck\./);
  expect(await scratch.srcd("build", "--check")).toMatchObject({ status: 1, stderr: failure });
  const daemon = await watching(scratch, "--check");
  expect((await daemon.next("check")).diagnostics).toMatchObject([{ message: failure }]);
  scratch.write({ "src/a.ts": WRONG });
  expect(places(await daemon.next("check"))).toEqual(["src/a.ts:1:14 TS2322"]);
});

test("under a wrong configuration, no declaration is written", async () => {
  const scratch = project({
    "tsconfig.json": config({ declaration: true, outDir: ".", rootDir: ".", allowJs: true }),
    "src/a.js": "export const a = 1;\n",
  });
  expect((await scratch.srcd("build", "--check")).status).toBe(2);
  expect(fs.readdirSync(scratch.path("src"))).toEqual(["a.js"]);
});

test("beside a running program, a save with a type error is patched and reported", async () => {
  const live = await LiveProgram.start("export const probe = (): number => 1;\n", {
    args: ["--check"],
    files: { "tsconfig.json": config({ rootDir: "." }, { include: ["app.ts"] }) },
  });
  expect((await live.next("check")).errors).toBe(0);
  expect(await live.patch("=> 1", '=> "one"')).toEqual(["probe"]);
  expect(await live.ask()).toBe("one");
  expect(places(await live.next("check"))).toEqual(["app.ts:1:36 TS2322"]);
  await live.patch('"one"', "2");
  expect((await live.next("check")).errors).toBe(0);
});
