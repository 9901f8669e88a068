// The process that waits to be the next run. A package that notes when it loaded shows whether that
// was ahead of time.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { isAlive, LiveProgram } from "../support/live.js";
import { eventually } from "../support/project.js";

const packageOf = (version: number, more = "") =>
  `${more}exports.loadedAt = Date.now(); exports.version = ${version}; exports.setting = process.env.SETTING; exports.main = () => require.main?.filename;`;

const APP = `import * as tool from "tool";
const run = JSON.parse("1");
export const probe = () => ({ loadedAt: tool.loadedAt, version: tool.version, setting: tool.setting, run });
export const main = () => [tool.main(), process.uptime()];
`;

/** Restarts with a pause before it. Gives the answer, and whether the package had loaded by then. */
async function restart(live: LiveProgram, pause: number, change = () => {}) {
  await sleep(pause);
  const before = Date.now();
  change();
  const { run } = await live.ask();
  expect((await live.edit(`parse("${run}")`, `parse("${run + 1}")`)).event).toBe("restart");
  const answer = await live.ask();
  return { ...answer, wasAhead: answer.loadedAt < before };
}

/** Finds a pause that is long enough, on this machine today, for a process to be waiting. */
async function longEnough(live: LiveProgram) {
  for (let pause = 500; pause < 20_000; pause *= 2)
    if ((await restart(live, pause)).wasAhead) return pause * 1.5;
  throw new Error("No run had its package loaded ahead of time.");
}

describe.each(["module", "commonjs"])("in a package of type %s", (type) => {
  test("packages load ahead of time, and never run stale", async () => {
    const files = {
      "node_modules/tool/index.js": packageOf(1),
      ".env": "SETTING=a",
      "first.ts": 'process.env.SETTING = "first";',
    };
    const live = await LiveProgram.start(APP, { type, files, args: ["--env-file=.env"] });
    const [main] = await live.ask("main");
    const pause = await longEnough(live);
    expect((await live.ask("main"))[0]).toBe(main);

    // A package manager keeps a file's size and time where it can.
    const upgrade = () => {
      const path = live.project.path("node_modules/tool/index.js");
      const { atime, mtime } = fs.statSync(path);
      fs.writeFileSync(path, packageOf(2));
      fs.utimesSync(path, atime, mtime);
    };
    expect(await restart(live, pause, upgrade)).toMatchObject({ version: 2, wasAhead: false });
    await sleep(pause);
    await live.save("SETTING=b", ".env");
    expect(await live.ask()).toMatchObject({ setting: "b" });
    await sleep(pause);
    await live.edit("import *", 'import "./first.js";\nimport *');
    expect(await live.ask()).toMatchObject({ setting: "first" });
    expect(await restart(live, pause)).toMatchObject({ setting: "first", wasAhead: false });
  });
});

test("a package that reads a file as it loads is loaded again when that changes", async () => {
  const reads = 'process.env.SETTING = require("fs").readFileSync("setting.txt", "utf8"); ';
  const live = await LiveProgram.start(APP, {
    files: { "node_modules/tool/index.js": packageOf(1, reads), "setting.txt": "a" },
  });
  await sleep(await longEnough(live));
  expect((await live.save("b", "setting.txt")).reason).toBe("setting.txt changed");
  expect(await live.ask()).toMatchObject({ setting: "b" });
});

test("a waiting process has no effect, even if a package gains one that no run has shown", async () => {
  const live = await LiveProgram.start(APP, {
    files: { "node_modules/tool/index.js": packageOf(1) },
  });
  const pause = await longEnough(live);
  for (const effect of ['console.log("loud");', 'require("fs").appendFileSync("marks", "x");']) {
    // The run that has just begun loaded the quiet version, and the process after it will not.
    live.project.write({ "node_modules/tool/index.js": packageOf(1) });
    await restart(live, 0);
    live.project.write({ "node_modules/tool/index.js": packageOf(1, effect) });
    await sleep(pause);
    expect([live.srcd.stdout.includes("loud"), live.project.exists("marks")]).toEqual([
      false,
      false,
    ]);
  }
  await restart(live, 0);
  expect(await restart(live, pause)).toMatchObject({ wasAhead: false });
  await sleep(pause);
  expect(live.project.read("marks")).toBe("xx");
});

test("a large program's modules are linked ahead of time, none is run, and none is stale", async () => {
  const names = Array.from({ length: 30 }, (_, index) => `m${index}`);
  const files = Object.fromEntries(
    names.map((name) => [`${name}.ts`, `export const ${name} = JSON.stringify(1);\n`]),
  );
  files["all.ts"] =
    `${names.map((name) => `export * from "./${name}.js";\n`).join("")}console.log("all ran");\n`;
  const app = `import * as all from "./all.js";\nvoid String(0);\nexport const probe = () => Object.values(all).join("");\n`;
  const live = await LiveProgram.start(app, { files });
  const children = () =>
    fs
      .readFileSync(`/proc/${live.srcd.child.pid}/task/${live.srcd.child.pid}/children`, "utf8")
      .match(/\d+/g)!
      .map(Number);
  // The program, the witness of signals, and two that wait.
  const settled = () =>
    process.platform === "linux"
      ? eventually(() => expect(children()).toHaveLength(4))
      : sleep(1000);
  for (const [file, from, to, first] of [
    ["app.ts", "(0)", "(1)", "1"],
    ["app.ts", "(1)", "(2)", "1"],
    ["m0.ts", "(1)", "(2)", "2"],
  ]) {
    await settled();
    await sleep(500);
    expect((await live.editIn(file, from, to)).event).toBe("restart");
    expect(await live.ask()).toBe(first + "1".repeat(29));
  }
  expect(live.srcd.stdout.match(/all ran/g)).toHaveLength(4);
  if (process.platform !== "linux") return;
  await eventually(() => expect(children().length).toBeGreaterThan(2));
  const pids = children();
  await live.srcd.kill("SIGKILL");
  await eventually(() => expect(pids.filter(isAlive)).toEqual([]));
});

test("a start with nothing changed compiles nothing, and the first save reports only its function", async () => {
  // srcd says, as it prints `ready`, whether it has loaded TypeScript.
  const spy = `import { createRequire } from "node:module"; const { write } = process.stderr; process.stderr.write = (text) => write.call(process.stderr, text.replace('"ready",', '"ready","typescript":' + Object.keys(createRequire(process.argv[1]).cache).some((path) => path.endsWith("typescript.js")) + ","));`;
  const app = `function other() { return 0; }\nexport function probe() { return [1, String(other), new Error().stack!.match(/app.ts:\\d+/)![0]]; }\n`;
  const first = await LiveProgram.start(app, {
    flags: ["--import", `data:text/javascript,${encodeURIComponent(spy)}`],
  });
  expect(first.all("ready")).toMatchObject([{ typescript: true }]);
  await first.srcd.kill();
  const second = await first.again();
  expect(second.all("ready")).toMatchObject([{ typescript: false }]);
  expect(await second.ask()).toEqual([1, "function other() { return 0; }", "app.ts:2"]);
  await second.patch("[1,", "[2,");
  expect(second.all("update")).toMatchObject([{ compiled: ["probe"] }]);
});
