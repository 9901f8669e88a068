// Tools that need a later Node than the oldest that srcd supports.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { project, watching } from "../support/daemon.js";
import { installed } from "../support/installed.js";
import { nodeBinary } from "../support/node-binary.js";
import { eventually, Process } from "../support/project.js";

test("Vitest 5 runs the plugin, with locations and no deprecation", async () => {
  const scratch = project({
    "vitest.config.mjs": `import srcd from "srcd/vite";\nexport default { plugins: [srcd()] };`,
    "src/a.test.ts": `import { callerSrc, src } from "srcd";
import { expect, test } from "vitest";
const log = { at: (): number => callerSrc().line };
test("lines", () => expect([src().line, log.at()]).toEqual([4, 4]));`,
  });
  scratch.link("srcd");
  const vitest = path.join(installed("vitest@5.1.2"), "vitest");
  fs.symlinkSync(vitest, scratch.path("node_modules/vitest"), "junction");
  const options = { cwd: scratch.root, command: nodeBinary("24.16.0"), env: { NO_COLOR: "1" } };
  const run = new Process([path.join(vitest, "vitest.mjs"), "run"], options);
  const { status, stdout, stderr } = await run.finish();
  expect({ status, stderr }, stdout).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/v5\.[^]*1 passed/);
  expect(stdout).not.toMatch(/deprecat/i);
});

/**
 * On Linux, Node 24.16 and earlier go on watching the file that was replaced, which no atomic write
 * can help. This version is not available from conda-forge, so it comes from npm.
 */
function nodeThatFollowsReplacedFiles() {
  const system = `${process.platform}-${process.arch}`;
  const name = system === "darwin-arm64" ? `node-bin-${system}` : `node-${system}`;
  return path.join(installed(`${name}@24.23.0`), name, "bin/node");
}

test("node --watch beside srcd watch restarts at each save", async () => {
  const scratch = project({ "src/main.ts": `console.log("save 0");` });
  await watching(scratch);
  const command = nodeThatFollowsReplacedFiles();
  const node = new Process(["--watch", "dist/main.js"], { cwd: scratch.root, command });
  for (const save of [0, 1, 2, 3]) {
    scratch.write({ "src/main.ts": `console.log("save ${save}");` });
    await eventually(() => expect(node.stdout).toMatch(new RegExp(`save ${save}\\n.*Completed`)));
  }
  await node.kill();
});
