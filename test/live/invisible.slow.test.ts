// Patched code and the agent do not show in what a program does. Plain Node is the oracle.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { freshAnswer } from "../support/live-oracle.js";
import { REPO } from "../support/project.js";

/** Compares `probe` with plain Node, as loaded and after each `v1` has become `v2`. */
async function compare(app: string, type = "module", outcome = "patch") {
  const live = await LiveProgram.start(app, { type });
  expect(await live.ask()).toEqual(await freshAnswer({ "app.ts": app }, type));
  const edited = app.replaceAll("v1", "v2");
  const event = await live.save(edited);
  expect(event).toMatchObject({ event: outcome });
  expect(await live.ask()).toEqual(await freshAnswer({ "app.ts": edited }, type));
  return event;
}

test("an arrow that is given to `super` uses `this` only later", async () => {
  await compare(`class Base { result: unknown; constructor(start: Function) { this.result = new Promise(start as any); } }
class Task extends Base {
  label = "label";
  constructor() { super((done) => { setTimeout(() => done(this.label + "v1")); void "v1"; }); }
}
export const probe = () => new Task().result;
`);
});

test("a closure that calls `eval` restarts", async () => {
  const app = `const make = (secret: string) => () => eval("secret") + "v1";
let held: () => string;
export const probe = () => (held ??= make("secret"))();
`;
  expect((await compare(app, "module", "restart")).reason).toContain("calls `eval`");
});

test("a patched async function settles in the same microtask, with the same result", async () => {
  const bodies = [
    'return "v1"',
    'throw "v1"',
    'void "v1"',
    'await null; return "v1"',
    'await null; await null; throw "v1"',
    'await null; return Promise.resolve("v1")',
    'await null; return { then: (done) => done("v1" + ++thens) }',
    'try { return await Promise.reject("v1") } finally { await null; }',
    'try { await null; return "v1" } finally { return }',
    'for (const each of [1]) try { return "v1" } finally { break }',
    'for await (const each of ["v1"]) return inner(each); function inner(x) { return x; }',
    'await null; void "v1"; return () => {}',
  ];
  const forms = [
    "async () => { B }",
    "async function () { B }",
    "new (class extends Object { #a; async m() { B } })().m",
  ];
  const all = forms.flatMap((form) => bodies.map((body) => form.replace("B", body)));
  await compare(`let thens = 0;
const all: any[] = [${all.join(",\n")}, async () => (await null, "v1")];
export async function probe() {
  const rows: unknown[] = [];
  thens = 0;
  for (const each of all) {
    let outcome: unknown, ticks = 0;
    each().then((value) => (outcome = [value?.name ?? value]), (error) => (outcome = { error }));
    for (; !outcome; ticks++) await null;
    rows.push([outcome, ticks]);
  }
  return rows;
}
`);
});

test("a patched async function's callers are in its stack traces", async () => {
  await compare(`async function inner() { await new Promise((done) => setTimeout(done)); return new Error("v1").stack!; }
async function outer() { return "v1" + (await inner()); }
export async function probe() { return (await outer()).match(/v\\d(?=Error|\\n)|at (async )?(inner|outer|probe)/g); }
`);
});

test("a generator's default is evaluated once, and `this` may be 0", async () => {
  await compare(`let reads = 0;
const source = { get next() { return ++reads; } };
function* sequence(first = source.next) { yield "v1" + first; }
function bind(this: unknown) { return () => ["v1", this]; }
export function probe() {
  reads = 0;
  const generator = sequence();
  return [reads, ...generator, reads, bind.call(0)()];
}
`);
});

test("strict code in a sloppy file stays strict", async () => {
  const script = `function outer() { "use strict"; return function () { return ["v1", this === undefined]; }; }
function make() { return class { method() { return ["v1", this === undefined]; } }; }
function sloppy() { return ["v1", this === undefined]; }
(globalThis as any).strictness = () => [outer()(), (0, make().prototype.method)(), sloppy()];
`;
  const compilerOptions = {
    module: "nodenext",
    moduleDetection: "legacy",
    alwaysStrict: false,
    ignoreDeprecations: "6.0",
  };
  const live = await LiveProgram.start(
    'import "./script.js";\nexport const probe = () => (globalThis as any).strictness();\n',
    { type: "commonjs", files: { "script.ts": script, "tsconfig.json": { compilerOptions } } },
  );
  const expected = (text: string) => [true, true, false].map((isStrict) => [text, isStrict]);
  expect(await live.ask()).toEqual(expected("v1"));
  expect((await live.save(script.replaceAll("v1", "v2"), "script.ts")).event).toBe("patch");
  expect(await live.ask()).toEqual(expected("v2"));
});

test("a patched function recurses as deep as the manual says", async () => {
  expect(readFileSync(`${REPO}/docs/live.md`, "utf8")).toContain("recurse about half as deep");
  await compare(`function down(n: number): string { return n ? down(n - 1) : "v1"; }
export const probe = () => down(3000);
`);
});

test("a stack's first line is as Node's, whatever the error's code", async () => {
  await compare(`const firstLine = (error: any) => error.stack.split("\\n")[0];
class Mine extends Error { get code() { return "ERR_MINE"; } }
function nodes() { try { Buffer.alloc(-1); } catch (error) { return error; } }
export const probe = () => [new Mine("v1"), Object.assign(new Error("v1"), { code: "ERR_MINE" }), nodes()].map(firstLine);
`);
});

const EDITED = `const TABLE = { text: "v1" };
class Box { open() { return "v1"; } }
const box = new Box();
const arrow = (first: string) => first + "v1";
async function later() { await null; return "v1"; }
let stored: string;
function make() { return "v1"; }
export const remember = () => (stored ??= make());
export async function probe() { return TABLE.text + box.open() + arrow("") + (await later()); }
export const line = () => /app\\.ts:(\\d+)/.exec(new Error().stack!)![1];
`;

/** Goes through a patch of each kind, `ran` and `kept`. */
async function patchAll(live: LiveProgram) {
  expect([await live.ask(), await live.ask("remember")]).toEqual(["v1v1v1v1", "v1"]);
  const text = live.project.read("app.ts").replaceAll("v1", "v2");
  expect((await live.save(text)).reason).toBeUndefined();
  expect([await live.ask(), await live.ask("remember")]).toEqual(["v2v2v2v2", "v1"]);
  await expect.poll(() => live.all("kept").length, { timeout: 30_000 }).toBe(1);
  await expect.poll(() => live.all("ran").length, { timeout: 30_000 }).toBe(1);
}

/** A driver that uses no array iterator itself. */
const MAIN = `import * as app from "./app.js";
process.stdin.on("data", async (data) => {
  const words = String(data).trim().split(" ");
  process.stdout.write(words[0] + " " + stringify(await (app as any)[words[1]]()) + "\\n");
});
const { stringify } = JSON;
`;

test.each(["module", "commonjs"])("the agent uses no replaced built-in (%s)", async (type) => {
  const main = `${MAIN}const fail = (): never => { throw new Error("A replaced built-in was used."); };
process.stdout.write("");
setTimeout(() => {});
Array.prototype[Symbol.iterator] = fail;
Object.assign(globalThis, { setTimeout: fail, setImmediate: fail, setInterval: fail });
JSON.parse = JSON.stringify = Reflect.apply = Date.now = fail;
`;
  const live = await LiveProgram.start(EDITED, { type, files: { "main.ts": main } });
  await patchAll(live);
  await live.patch("class Box {", "class Box { shut() {}\n");
  expect(await live.ask("line")).toBe("11");
});

test("a program runs and is patched under --frozen-intrinsics", async () => {
  const live = await LiveProgram.start(EDITED, { args: ["--frozen-intrinsics"] });
  await patchAll(live);
  // The agent cannot see whether start-up listed the members.
  expect((await live.edit("class Box {", "class Box { shut() {}")).event).toBe("restart");
});

test("if Node's timers lack a field that the agent reads, every edit restarts", async () => {
  const preload = `const timers = require("node:timers"), { setInterval } = timers;
timers.setInterval = (...args) => new Proxy(setInterval(...args), { get: (timer, key) => (key === "_repeat" ? undefined : timer[key]) });`;
  const live = await LiveProgram.start('export const probe = () => "v1";\n', {
    args: ["--require", "./preload.cjs"],
    files: { "preload.cjs": preload },
  });
  expect((await live.edit("v1", "v2")).reason).toContain("timers have no _repeat");
  expect(await live.ask()).toBe("v2");
});
