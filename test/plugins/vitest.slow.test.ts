import path from "node:path";
import { expect, test } from "vitest";
import { builtReport, LOCATED, PLAIN, SAMPLE } from "../support/bundles.js";
import { buildIn, project } from "../support/daemon.js";
import { eventually, Process, REPO, type Scratch, type Tree } from "../support/project.js";

function vitestProject(tree: Tree, options: object = {}) {
  const config = `import srcd from "srcd/vite";\nexport default { plugins: [srcd()], test: ${JSON.stringify(options)} };`;
  const scratch = project({ ...tree, "vitest.config.mjs": config });
  for (const name of ["srcd", "vitest"]) scratch.link(name);
  return scratch;
}

function vitest(scratch: Scratch, ...args: string[]) {
  const cli = path.join(REPO, "node_modules/vitest/vitest.mjs");
  return new Process([cli, ...args], { cwd: scratch.root, env: { NO_COLOR: "1" } });
}

/** A test that writes down what `report()` gives. */
const RECORD = `import { writeFileSync } from "node:fs";
import { test } from "vitest";
import { report } from "../src/report";
test("report", async () => writeFileSync("seen.txt", (await report()) + "\\n"));
`;

async function recorded(scratch: Scratch) {
  const { status, stdout, stderr } = await vitest(scratch, "run").finish();
  expect(status, stdout + stderr).toBe(0);
  return scratch.read("seen.txt");
}

test("a Vitest project gives what srcd build does", async () => {
  const scratch = vitestProject({ ...SAMPLE, "test/report.test.ts": RECORD });
  expect(await recorded(scratch)).toBe(await builtReport());
});

const STACK: Tree = {
  "src/logger.ts": `import { callerSrc } from "srcd";
export const logger = {
  info(_ = "", at = callerSrc()) { return at; },
  outer() { return callerSrc(2); },
};
export const bound = logger.info.bind(logger);
`,
  "src/report.ts": `import { bound, logger } from "./logger.js";
import { resolveSource } from "srcd";
import { existsSync } from "node:fs";

class Job {
  field = logger.info();
  async run(): Promise<unknown[]> {
    await null;
    return [this.field, /* 😀 */ logger
      .info(String(1)), bound(), bound
      ("late"), (() => logger.outer())(), logger.info.call(null)];
  }
}
const top = logger.info();
export const report = async () =>
  JSON.stringify([await new Job().run(), top, existsSync(resolveSource(top))]);
`,
  "src/main.ts": `import { report } from "./report.js";\nconsole.log(await report());\n`,
  "test/report.test.ts": RECORD,
};

test.each(["forks", "vmThreads"])(
  "callers found from the stack are those of srcd build (%s)",
  async (pool) => {
    const scratch = vitestProject(STACK, { pool });
    await buildIn(scratch);
    const { stdout } = await scratch.node("dist/main.js");
    expect(stdout).not.toContain("unknown");
    expect(JSON.parse(await recorded(scratch))).toEqual(JSON.parse(stdout));
  },
);

test("under #line, a caller from the stack is unknown", async () => {
  const report = `import { logger } from "./logger.js";\n// #line 9 "g.peg"\nexport const report = () => logger.info.call(null);\n`;
  expect(await recorded(vitestProject({ ...STACK, "src/report.ts": report }))).toBe(
    "<unknown>:0:0\n",
  );
});

// The caller passes a location that the second callee would take for something else.
const CALLER: Tree = {
  "src/log.ts": LOCATED,
  "src/report.ts": `import { log } from "./log.js";\nexport const report = () => log();\n`,
  "test/report.test.ts": RECORD,
};

test("watch mode recompiles a caller when its callee's signature changes", async () => {
  const scratch = vitestProject(CALLER);
  const watching = vitest(scratch, "--watch");
  await eventually(() => expect(watching.stdout).toContain("Waiting for file changes"));
  expect(scratch.read("seen.txt")).toBe("src/report.ts:2:29\n");
  scratch.write({ "src/log.ts": PLAIN });
  await eventually(() => expect(scratch.read("seen.txt")).toBe("undefined\n"));
  await watching.kill();
});

test("so does a second run with Vitest's disk cache", async () => {
  const scratch = vitestProject(CALLER, { experimental: { fsModuleCache: true } });
  expect(await recorded(scratch)).toBe("src/report.ts:2:29\n");
  scratch.write({ "src/log.ts": PLAIN });
  expect(await recorded(scratch)).toBe("undefined\n");
});
