import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { eventually, Scratch } from "../support/project.js";

const APP = `import { setTimeout } from "node:timers/promises";
const limit = 1, twice = limit * 2;
class Box {
  size = 1;
}
function counter(unused = 1) {
  let n = 0;
  return () => n;
}
const count = counter(), routes: number[] = [];
function setup() { routes.push(1); }
function late() { routes.push(1); }
async function main() {
  await setTimeout(1);
  late();
}
async function loop() {
  for (;;) await setTimeout(1000);
}
setup();
const ready = main();
setImmediate(loop);
routes.map((a) => a);
const base = Number(process.pid > 0), box = new Box(), copy = () => base;
export async function probe() { await ready; return [twice, box.size, count(), routes]; }
`;

test("what cannot be patched restarts the program, with what changed and its line", async () => {
  const live = await LiveProgram.start(APP.replace("limit = 1,", "limit = +String(1).at(0)!,"));
  for (const [from, to, reason, answer] of [
    ["String(1)", "String(2)", "`limit` changed at app.ts:2", [4, 1, 0, [1, 1]]],
    ["size = 1", "size = 2", "field `size` changed in `Box` at app.ts:4", [4, 2, 0, [1, 1]]],
    [
      "() => n",
      "() => n + unused",
      "counter has run only during start-up, and changed at app.ts:6",
      [4, 2, 1, [1, 1]],
    ],
    [
      "setup() { routes.push(1)",
      "setup() { routes.push(2)",
      "setup has run only during start-up, and changed at app.ts:11",
      [4, 2, 1, [2, 1]],
    ],
    [
      "late() { routes.push(1)",
      "late() { routes.push(2)",
      "late has run only during start-up, and changed at app.ts:12",
      [4, 2, 1, [2, 2]],
    ],
    ["(1000)", "(2000)", "loop is still in the loop of its first call, and changed at app.ts:17"],
    ["(a) => a", "(a, b) => a", "the number of parameters of <anonymous> changed at app.ts:23"],
    [
      "setup();",
      "setup();\nroutes.push(3);",
      "top-level code was added at app.ts:21",
      [4, 2, 1, [2, 3, 2]],
    ],
    ["\nroutes.push(3);", "", "top-level code was removed at app.ts:21", [4, 2, 1, [2, 2]]],
  ] as const) {
    await live.ask();
    expect(await live.edit(from, to)).toEqual({ event: "restart", reason });
    if (answer) expect(await live.ask()).toEqual(answer);
  }
});

test("a field that is lowered into the constructor restarts too", async () => {
  const app = `class Box { size = 1; constructor() { this.size *= 1; } }\nconst boxes: Box[] = [];\nexport const probe = () => (boxes.push(new Box()), boxes);\n`;
  const files = { "tsconfig.json": { compilerOptions: { target: "es2020", module: "nodenext" } } };
  const live = await LiveProgram.start(app, { files });
  await live.ask();
  expect(await live.patch("*= 1", "*= 3")).toEqual(["Box.constructor"]);
  expect(await live.ask()).toEqual([{ size: 1 }, { size: 3 }]);
  expect((await live.edit("size = 1;", "size = 1; depth = 2;")).reason).toMatch(
    /^field `depth` was added/,
  );
  expect(await live.ask()).toEqual([{ size: 3, depth: 2 }]);
});

test("--restart restarts on any save, and Node's flags pass through", async () => {
  const options = { args: ["--restart", "--env-file=vars"], files: { vars: "GREETING=hello" } };
  const live = await LiveProgram.start(
    "export const probe = () => [process.env.GREETING, 1, typeof process.send];",
    options,
  );
  expect(await live.edit("1", "2")).toEqual({ event: "restart", reason: "app.ts changed" });
  expect(await live.ask()).toEqual(["hello", 2, "undefined"]);
});

test("files that are not patched restart: JSON and tsconfig", async () => {
  const app = `import { Worker } from "node:worker_threads";
import { once } from "node:events";
import data from "./data.json" with { type: "json" };
const worker = new Worker(new URL("./worker.ts", import.meta.url));
export async function probe() { worker.postMessage(0); return [data, ...(await once(worker, "message"))]; }
`;
  const worker = `import { parentPort } from "node:worker_threads";\nparentPort!.on("message", () => parentPort!.postMessage(1 as number));\n`;
  const config = `{ "compilerOptions": { "module": "nodenext" } }`;
  const live = await LiveProgram.start(app, {
    files: { "worker.ts": worker, "data.json": "1", "tsconfig.json": config },
  });
  expect(await live.ask()).toEqual([1, 1]);
  expect((await live.save(worker.replace("1 as", "2 as"), "worker.ts")).event).toBe("patch");
  expect((await live.save("2", "data.json")).reason).toBe("data.json changed");
  expect(await live.ask()).toEqual([2, 2]);
  expect((await live.save("{", "tsconfig.json")).event).toBe("error");
  expect((await live.save(`${config}\n`, "tsconfig.json")).reason).toBe("tsconfig.json changed");
});

test("a program that ends, crashes or does not compile runs again at the next save", async () => {
  const project = new Scratch({ "main.ts": `console.log("one");\n` });
  const srcd = project.start("watch", "--json", "main.ts");
  expect(await srcd.next("exit")).toMatchObject({ code: 0 });
  project.write({ "main.ts": `\nfunction f() {\n  throw new Error("two");\n}\nf();\n` });
  expect(await srcd.next("exit")).toMatchObject({ code: 1 });
  expect(srcd.stderr).toMatch(
    /\nError: two\n {4}at f \(.*main\.ts:3:9\)\n {4}at <module> \(.*main\.ts:5:1\)/,
  );
  project.write({ "main.ts": `import "./other";\n`, "other.ts": "(" });
  expect(await srcd.next("error")).toMatchObject({ file: "other.ts" });
  await srcd.next("exit");
  project.write({ "other.ts": `console.log("three");` });
  await srcd.next("exit");
  expect(srcd.stdout).toBe("one\nthree\n");
  expect(project.exists("dist")).toBe(false);
});

test("a program that never yields is restarted, and not left running old code", async () => {
  const project = new Scratch({
    "main.ts": `function step() { return 1; }\nconsole.log("ran", step());\nwhile (step() === 1);\n`,
  });
  const srcd = project.start("watch", "--json", "main.ts");
  await eventually(() => expect(srcd.stdout).toBe("ran 1\n"));
  project.write({ "main.ts": project.read("main.ts").replace("return 1", "return 2") });
  expect((await srcd.next("restart")).reason).toMatch(/too busy/);
  await eventually(() => expect(srcd.stdout).toBe("ran 1\nran 2\n"));
});
