// zod's own tests must pass on srcd's code wherever they pass on tsc's.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { buildAll, copyOf } from "../support/packages.js";
import { CLI, Process, REPO, type Scratch } from "../support/project.js";

/** Some of zod's test files need packages that are not installed here. Far fewer means a fault. */
const AT_LEAST = 2600;

/** A copy of zod whose imports of itself reach its own `dist` or `src`. */
function copyOfZod(target: string, folder: "dist" | "src") {
  const manifest = fs.readFileSync(path.join(REPO, "node_modules/zod/package.json"), "utf8");
  const sources: Record<string, string> = JSON.parse(manifest).zshy.exports;
  const place = (file: string) =>
    folder === "src" ? file : file.replace("./src/", "./dist/").replace(/\.ts$/, ".js");
  const exports = Object.entries(sources).map(([name, file]) => [name, place(file)]);
  const zod = copyOf("zod", { target }, { exports: Object.fromEntries(exports) });
  fs.cpSync(path.join(import.meta.dirname, "zod-runner"), zod.root, { recursive: true });
  zod.link("vitest");
  return zod;
}

/** Every test's outcome by name: "passed", or why not. */
async function runTests(zod: Scratch, folder: string, args = ["worker.mjs"]) {
  const vitest = path.join(REPO, "node_modules/vitest/vitest.mjs");
  const { stderr, events } = await new Process(
    [vitest, "run", "--reporter=json", "--outputFile=report.json"],
    // Under CI, Vitest writes no snapshots.
    { cwd: zod.root, env: { ZOD_RUN: JSON.stringify({ folder, args }), CI: "1" } },
  ).finish();
  expect(zod.exists("report.json"), stderr).toBe(true);
  const outcomes = new Map<string, string>();
  for (const { name, assertionResults, message } of JSON.parse(zod.read("report.json"))
    .testResults) {
    const file = path.relative(zod.path(folder), name).replace(/\.[jt]s$/, "");
    if (message) outcomes.set(file, message);
    assertionResults.forEach(({ fullName, status, failureMessages }: any, index: number) => {
      outcomes.set(`${file} #${index} ${fullName}`, failureMessages?.[0] ?? status);
    });
  }
  return { outcomes, events };
}

async function runOnTsc(target: string) {
  const zod = copyOfZod(target, "dist");
  const tsc = await zod.node(path.join(REPO, "node_modules/typescript/lib/tsc.js"), "--noCheck");
  expect(tsc).toMatchObject({ status: 0, stdout: "" });
  const { outcomes } = await runTests(zod, "dist");
  const passed = [...outcomes.keys()].filter((name) => outcomes.get(name) === "passed");
  expect(passed.length).toBeGreaterThanOrEqual(AT_LEAST);
  return passed;
}

const passedOnTsc: Record<string, string[]> = {};

async function expectNoneLost(target: string, outcomes: Map<string, string>) {
  const lost = (passedOnTsc[target] ??= await runOnTsc(target))
    .filter((name) => outcomes.get(name) !== "passed")
    .map((name) => `${name}: ${outcomes.get(name) ?? outcomes.get(name.split(" #")[0])}`);
  expect(lost).toEqual([]);
}

test.for(["es2022", "es2017"])("zod's tests pass on %s output", async (target) => {
  const zod = copyOfZod(target, "dist");
  await buildAll(zod);
  await expectNoneLost(target, (await runTests(zod, "dist")).outcomes);
});

/** Passes only if the zod that the other tests used can be patched. */
const PATCH_TEST = `import fs from "node:fs";
import { expect, test } from "vitest";
import { z } from "zod/v3";

test("takes a patch", async () => {
  const schema = z.number().max(7);
  const file = new URL("./v3/types.ts", import.meta.url);
  expect(schema.maxValue).toBe(7);
  const text = fs.readFileSync(file, "utf8");
  fs.writeFileSync(file, text.replace("get maxValue() {", "$& return 8;"));
  await expect.poll(() => schema.maxValue, { timeout: 60_000 }).toBe(8);
});
`;

test("zod's tests pass on live-mode code", async () => {
  const zod = copyOfZod("es2022", "src");
  zod.write({ "src/zz.test.ts": PATCH_TEST });
  const { outcomes, events } = await runTests(zod, "src", [CLI, "watch", "--json", "worker.mjs"]);
  await expectNoneLost("es2022", outcomes);
  expect(outcomes.get("zz.test #0 takes a patch")).toBe("passed");
  expect(events.filter(({ event }) => ["patch", "restart", "error"].includes(event))).toEqual([
    { event: "patch", file: "src/v3/types.ts", functions: ["ZodNumber.maxValue"] },
  ]);
});
