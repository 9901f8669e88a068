import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { linesOf } from "../support/built.js";
import { REPO, Scratch } from "../support/project.js";

function copyOf(example: string) {
  const scratch = new Scratch();
  fs.cpSync(path.join(REPO, "examples", example), scratch.root, { recursive: true });
  return scratch;
}

test("assert names its caller with no maps present", async () => {
  const scratch = copyOf("assert");
  await linesOf(scratch.srcd("build"));
  expect(JSON.stringify(scratch.snapshot())).not.toMatch(/\.js\.map|data:application/);
  expect(await linesOf(scratch.node("dist/main.js"))).toEqual([
    "src/main.ts:7:5: assertion failed in Account.withdraw: overdrawn",
  ]);
});

test("each pino record has its file, line and function, with no maps present", async () => {
  const scratch = copyOf("logging");
  scratch.link("pino");
  await linesOf(scratch.srcd("build"));
  expect(fs.readdirSync(scratch.path("dist")).join()).not.toContain(".map");
  expect(scratch.read("dist/main.js")).not.toContain("sourceMappingURL");
  const records = await linesOf(scratch.node("dist/main.js"));
  const file = "src/main.ts";
  expect(records.map((line) => JSON.parse(line))).toMatchObject([
    { level: 30, file, line: 4, function: "checkOut", msg: "checking out 2 items" },
    { level: 40, file, line: 6, function: "checkOut.<anonymous>", msg: "tea is out of stock" },
    { level: 30, file, line: 11, function: "<module>", msg: "done" },
  ]);
});

test("an inline snapshot updates its own source, from any folder", async () => {
  const scratch = copyOf("snapshot");
  const run = (...args: string[]) =>
    new Scratch().srcd("run", scratch.path("src/main.ts"), ...args);
  const empty = scratch.read("src/main.ts");
  expect(await linesOf(run())).toHaveLength(2);
  const filled = empty
    .replace("toMatch()", `toMatch("[ 'a', 'b' ]")`)
    .replace("toMatch()", `toMatch("Map(1) { 'one' => 1 }")`);
  expect(scratch.read("src/main.ts")).toBe(filled);

  scratch.write({ "src/main.ts": filled.replace('"a,b"', '"a,c"') });
  expect(await run()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("src/main.ts:3:26: expected [ 'a', 'b' ], got [ 'a', 'c' ]"),
  });
  expect(await linesOf(run("--update"))).toEqual(["Wrote the snapshot at src/main.ts:3:26"]);
  expect(scratch.read("src/main.ts")).toContain(`"a,c".split(",")).toMatch("[ 'a', 'c' ]")`);
});

test("a generator's sites, stack traces and syntax errors point at its template", async () => {
  const scratch = copyOf("generator");
  await linesOf(scratch.node("generate.js"));
  expect(await linesOf(scratch.srcd("run", "src/main.ts"))).toEqual([
    "Receipt, from receipt.tpl:5:18",
    "  $3.00",
    "  $4.50",
    "RangeError: a price is negative",
    `    at receipt (${scratch.path("receipt.tpl")}:7:26)`,
  ]);

  scratch.write({ "receipt.tpl": scratch.read("receipt.tpl").replace("price < 0", "price <") });
  await linesOf(scratch.node("generate.js"));
  const { status, stderr } = await scratch.srcd("build");
  expect([status, ...stderr.split("\n", 2)]).toEqual([
    1,
    "receipt.tpl:7:16: error: Expression expected.",
    "  generated at src/receipt.ts:15:16",
  ]);
});
