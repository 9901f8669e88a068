import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually, Project } from "./project.js";

const greeting = (text, above = "") => `import { callerSrc, src } from "srcd";
const log = { at: () => callerSrc().line };
${above}export const greet = () => ["${text}", String(src()), log.at()].join(" ");`;

/** It answers each line of its input, with the number of lines so far. */
const main = (version) => `import { greet } from "./deep/Greet.js";
let count = 0;
process.stdin.on("data", () => console.log(++count, greet()));
process.on("SIGTERM", () => setTimeout(() => process.exit(void console.log("handled")), 50));
process.on("exit", () => console.log("exiting"));
console.log("started ${version}");`;

function ask(live, answer) {
  live.child.stdin.write("\n");
  return live.prints(answer);
}

for (const type of ["module", "commonjs"]) {
  test(`a save patches, and a restart runs the handlers first (${type})`, async (t) => {
    const tree = { "src/main.ts": main(1), "src/deep/greet.ts": greeting("one") };
    const project = new Project(t, tree, type);
    project.cwd = project.root[0].toLowerCase() + project.root.slice(1);
    const live = project.spied("watch", "--json", "src\\main.ts");
    await live.prints("started 1");
    await ask(live, "1 one src/deep/greet.ts:3:43 3");

    project.write({ "src/deep/greet.ts": greeting("two", "\n") });
    await live.prints(`"event":"patch","file":"src/deep/greet.ts"`);
    await ask(live, "2 two src/deep/greet.ts:4:43 4");

    project.write({ "src/main.ts": main(2) });
    for (const text of ["handled", "exiting", "started 2"]) await live.prints(text);
    await ask(live, "1 two src/deep/greet.ts:4:43 4");
    assert.deepEqual(live.watches(), ["/**"]);
  });
}

test("status waits for a save, and restart for the new run", async (t) => {
  const project = new Project(t, { "src/main.ts": main(1), "src/deep/greet.ts": greeting("one") });
  const live = project.srcd("watch", "--json", "src\\main.ts");
  await live.prints(`"event":"ready"`);

  project.write({ "src/deep/greet.ts": greeting("two") });
  const status = project.srcd("status", "--json");
  await status.prints(`"state":"running"`);
  await status.prints(`"notRun":[{"file":"src/deep/greet.ts","line":3`);
  await ask(live, "1 two src/deep/greet.ts:3:43 3");

  await project.srcd("restart", "src\\main.ts").prints("src/main.ts: running");
  for (const text of ["handled", "exiting"]) await live.prints(text);
  await ask(live, "1 two src/deep/greet.ts:3:43 3");
});

test("a missing import, a data file and a spawned child are followed", async (t) => {
  const project = new Project(t, {
    "src/main.ts": `import { spawn } from "node:child_process";
      import { readFileSync } from "node:fs";
      import "./gen/api.js";
      const child = spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
      process.on("exit", () => console.log("exiting"));
      console.log("child", child.pid, readFileSync("SRC\\\\query.sql", "utf8"));`,
    "src/query.sql": "first",
  });
  const live = project.srcd("watch", "--json", "src/main.ts");
  await live.prints(`"event":"exit"`);
  project.write({ "src/gen/api.ts": "export {};" });
  await live.prints("first");
  const child = Number(/child (\d+)/.exec(live.output)[1]);
  assert.ok(process.kill(child, 0));
  project.write({ "src/query.sql": "second" });
  for (const text of ["exiting", "second"]) await live.prints(text);
  await eventually(() => assert.throws(() => process.kill(child, 0)));
});
