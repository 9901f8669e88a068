import { getPriority } from "node:os";
import { expect, test } from "vitest";
import { Connection } from "../../dist/live/supervisor/connection.js";
import { createIdleJobs } from "../../dist/live/supervisor/idle-jobs.js";
import { ProgramRun } from "../../dist/live/supervisor/program-run.js";
import { ProjectCode } from "../../dist/live/supervisor/project-code.js";
import { disk } from "../../dist/project/files.js";
import { loadProject } from "../../dist/project/load.js";
import { Packages } from "../../dist/project/packages.js";
import { loadHasher } from "../../dist/syntax/text/hash.js";
import { LiveProgram } from "../support/live.js";
import { Process, Scratch } from "../support/project.js";
import { FORMATS } from "../support/running.js";

// At idle a fault would end it without a word.
test.each(FORMATS)("the warm-up of saves runs to its end (%s)", async (type) => {
  await loadHasher();
  const { root } = new Scratch({ "package.json": { type }, "main.ts": "" });
  const code = new ProjectCode(
    await loadProject(root),
    undefined,
    disk,
    new Packages(),
    createIdleJobs(),
  );
  expect([...code.sampleSaves()].length).toBeGreaterThan(50);
});

test("a program keeps its priority, and may turn off `require` for ES modules", async () => {
  const app = `import { getPriority } from "node:os";\nexport const priority = () => getPriority();`;
  const live = await LiveProgram.start(app, { args: ["--no-experimental-require-module"] });
  expect(await live.ask("priority")).toBe(getPriority());
});

// Code that V8 has cached holds only under the flags that it was made with.
test.runIf(process.versions.v8.startsWith("13."))(
  "delayed optimisers get V8's own settings back",
  async () => {
    const url = new URL("../../dist/live/supervisor/optimisers.js", import.meta.url);
    const script = `import { cachedDataVersionTag as tag } from "node:v8";
import { delayOptimisers } from "${url}";
const before = tag();
console.log([true, false].map((wanted) => (delayOptimisers(wanted, 2), tag() === before)).join());`;
    const node = new Process(["--input-type=module", "--eval", script], { cwd: "." });
    await node.exited;
    expect(node.stdout).toBe("false,true\n");
  },
);

test("a child that the last run forked an hour in does not hold up the next process for long", () => {
  const running = { child: { process: { pid: 1 } }, connection: new Connection(), hasEnded: false };
  const run = new ProgramRun(running as any, {} as any, false);
  expect(run.msUntilForked([3_600_000])).toBeLessThanOrEqual(10_000);
});
