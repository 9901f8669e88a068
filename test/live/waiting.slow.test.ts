// The process that waits to be the next run. preload.slow.test.ts has the packages that it loads.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { isAlive, LiveProgram } from "../support/live.js";
import { eventually, Scratch } from "../support/project.js";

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
    await sleep(from === "(1)" && file === "app.ts" ? 4000 : 500);
    const waiting = process.platform === "linux" ? children() : [];
    expect((await live.editIn(file, from, to)).event).toBe("restart");
    // The linked one is the younger, and serves unless one of its modules has changed.
    if (waiting.length > 0 && from === "(1)" && file === "app.ts")
      expect(await live.pid()).toBe(waiting.at(-1));
    else if (waiting.length > 0) expect(waiting).toContain(await live.pid());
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

test("files that load after the program has started get their trees before they are saved", async () => {
  // srcd reports V8's count of its calls to `wake`, which builds one file's tree.
  const spy = `import { Session } from "node:inspector";
const session = new Session();
let count = 0;
session.connect();
session.post("Profiler.enable");
session.post("Profiler.startPreciseCoverage", { callCount: true });
setInterval(() => session.post("Profiler.takePreciseCoverage", (_, { result }) => {
  const wake = result.flatMap(({ functions }) => functions).find((each) => each.functionName === "wake");
  if (wake) console.error(JSON.stringify({ event: "trees", count: (count += wake.ranges[0].count) }));
}), 200).unref();`;
  const names = Array.from({ length: 10 }, (_, index) => `late${index}`);
  const files = Object.fromEntries(names.map((name) => [`${name}.ts`, "export function f() {}\n"]));
  const app = `export const probe = async () => void (await Promise.all(${JSON.stringify(names)}.map((name) => import(\`./\${name}.js\`))));`;
  const live = await LiveProgram.start(app, {
    files,
    flags: ["--import", `data:text/javascript,${encodeURIComponent(spy)}`],
  });
  expect((await live.next("trees")).count).toBeLessThan(names.length);
  await live.ask();
  await eventually(() => expect(live.all("trees").at(-1).count).toBeGreaterThan(names.length));
});

test("a patched file is not stored between saves, but is when srcd closes", async () => {
  const cache = new Scratch({});
  const live = await LiveProgram.start(`export function probe() { return "first text"; }\n`, {
    env: { SRCD_CACHE_DIR: cache.root },
  });
  const isStored = (text: string) =>
    fs
      .readdirSync(cache.root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .some((entry) => fs.readFileSync(`${entry.parentPath}/${entry.name}`).includes(text));
  await eventually(() => expect(isStored("first text")).toBe(true));
  await live.patch("first text", "second text");
  await sleep(3000);
  expect(isStored("second text")).toBe(false);
  await live.srcd.kill();
  // On Windows, the kill leaves srcd no time to close.
  if (process.platform !== "win32") expect(isStored("second text")).toBe(true);
});
