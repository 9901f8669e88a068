import fs from "node:fs";
import { expect, test } from "vitest";
import { eventually } from "../support/project.js";
import { Runnable } from "../support/running.js";

const MODULES = Array.from({ length: 40 }, (_, index) => index);

/** Together they are enough text for a thread. */
const moduleOf = (index: number) => `import { line } from "./line.js";
/* ${"padding ".repeat(8000)} */
${MODULES.map((each) => `export const f${each} = (a: number) => [a].map((b) => b + ${index});`).join("\n")}
export const at = () => line();
`;

const SOURCES = {
  "tsconfig.json": { compilerOptions: { module: "nodenext", sourceMap: true }, include: ["src"] },
  "src/line.ts": `import { callerSrc } from "srcd";\nexport const line = (at = callerSrc()) => at.line;`,
  ...Object.fromEntries(MODULES.map((index) => [`src/m${index}.ts`, moduleOf(index)])),
  "src/main.ts": `${MODULES.map((index) => `import * as m${index} from "./m${index}.js";`).join("\n")}
const all = [${MODULES.map((index) => `m${index}`)}];
setInterval(() => console.log(all.map((m) => m.f0(m.at())).join()), 50);`,
};

/** Holds the main thread back until another has stored a file, and notes each that one stores. */
const WITNESS = `const fs = require("node:fs");
const threads = require("node:worker_threads");
const { renameSync } = fs;
if (!threads.isMainThread && threads.workerData?.delivery) {
  fs.renameSync = (...args) => (renameSync(...args), fs.appendFileSync("stored.log", "."));
}
const { postMessage } = threads.Worker.prototype;
threads.Worker.prototype.postMessage = function (message, ...rest) {
  postMessage.call(this, message, ...rest);
  const stored = () => (fs.statSync("stored.log", { throwIfNoEntry: false })?.size ?? 0) >= 5;
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (let tries = 0; message?.claims && !stored() && tries < 3000; tries++) Atomics.wait(pause, 0, 0, 10);
};`;

function withThreads(count: number) {
  const project = new Runnable("module", { ...SOURCES, "witness.cjs": WITNESS });
  const NODE_OPTIONS = `--require ${JSON.stringify(project.path("witness.cjs"))}`;
  project.env = { ...project.env, SRCD_THREADS: String(count), NODE_OPTIONS };
  return project;
}

const storedByThreads = (project: Runnable) =>
  project.exists("stored.log") ? fs.statSync(project.path("stored.log")).size : 0;

test("a cold build writes the same with threads as without, and reports the same error", async () => {
  const [alone, helped] = [withThreads(0), withThreads(2)];
  const results = [];
  for (const project of [alone, helped]) {
    project.write({ "src/m9.ts": `${moduleOf(9)}export const broken = (;` });
    results.push(await project.srcd("build"));
  }
  expect(storedByThreads(alone)).toBe(0);
  expect(storedByThreads(helped)).toBeGreaterThanOrEqual(5);
  expect(helped.snapshot()).toEqual(alone.snapshot());
  for (const { status, stderr } of results) {
    expect(status).toBe(1);
    expect(stderr).toContain("src/m9.ts:44:24: error");
  }
});

test("a file that a thread compiled for a first start runs, and takes a patch", async () => {
  const project = withThreads(1);
  const live = project.start("watch", "--json", "src/main.ts");
  const answers = MODULES.map((index) => 43 + index);
  await eventually(() => expect(live.stdout).toContain(`${answers}\n`));
  expect(storedByThreads(project)).toBeGreaterThanOrEqual(5);

  project.write({ "src/m39.ts": moduleOf(39).replace("b + 39", "b + 1000") });
  expect(await live.next("patch")).toMatchObject({ file: "src/m39.ts" });
  await eventually(() => expect(live.stdout).toContain(`${answers.with(39, 1043)}\n`));
});
