import { describe, expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";

const FORMS = `import { src } from "srcd";
import { basename } from "node:path";
function declared(a: number, { b = 2 } = {}, ...rest: number[]) { return "v1" + a + b + rest; }
const arrow = (a: number, b = a + 1) => "v1" + b;
const expression = function self(n: number): string { return n ? self(n - 1) : "v1"; };
async function later() { await null; return "v1"; }
function* sequence(step = 1) { yield "v1" + step; }
async function* stream() { yield "v1"; }
const curried = (c: number) => () => "v1" + c++;
const object = { n: 1, __proto__: { up: () => "up" }, method() { return "v1" + this.n + super.up(); } };
class Base {
  constructor(public made: string) {}
  hello() { return "hello"; }
}
class Thing extends Base {
  #secret = "s";
  static count = 0;
  field = () => "v1" + this.#secret;
  constructor(private given: string) { super("v1"); this.made += "v1" + new.target.name; }
  method() { return "v1" + super.hello() + this.#hidden(); }
  #hidden() { return "v1" + this.given; }
  get value() { return "v1" + this.#secret; }
  set value(next: string) { this.#secret = "v1" + next; }
  static make() { return "v1" + this.count; }
  *[Symbol.iterator]() { yield "v1" + this.#secret; }
}
class Plain { n = 1; method() { return [0].map(() => "v1" + this.n + basename(src().file))[0]; } }
const plain = new Plain(), closures = [curried(10), curried(20)];
const all = [declared, arrow, expression, later, sequence, Thing, Thing.prototype.method];
// A constructor that has run during start-up is not patched.
let thing: Thing, bound: () => string;
export function setUp() { thing = new Thing("g"); bound = thing.method.bind(thing); }
export async function probe() {
  thing.value = "t";
  return {
    results: [
      declared(1, undefined, 3), arrow(1), expression(2), await later(), ...sequence(),
      (await stream().next()).value, object.method(), new Thing("").made, thing.field(), bound(),
      thing.value, Thing.make(), ...thing, plain.method(),
    ],
    closures: closures.map((each) => each()),
    same: all[0] === declared && all[6] === Thing.prototype.method,
    shapes: all.map((each) => each.name + each.length),
  };
}
console.log("top level ran");
`;

describe.each(["module", "commonjs"])("in a package of type %s", (type) => {
  test("every form of function takes a patch, twice", async () => {
    const live = await LiveProgram.start(FORMS, { type });
    await live.ask("setUp");
    const first = await live.ask();
    expect(first.closures).toEqual(["v110", "v120"]);
    expect(first.shapes).toEqual([
      "declared1",
      "arrow1",
      "self1",
      "later0",
      "sequence0",
      "Thing1",
      "method0",
    ]);
    for (const version of [2, 3]) {
      const event = await live.save(FORMS.replaceAll("v1", `v${version}`));
      expect(event).toMatchObject({ event: "patch", file: "app.ts" });
      expect(await live.ask()).toEqual({
        ...first,
        results: first.results.map((each) => each.replaceAll("v1", `v${version}`)),
        closures: [`v${version}1${version - 1}`, `v${version}2${version - 1}`],
      });
    }
    expect(live.srcd.stdout.match(/top level ran/g)).toHaveLength(1);
  });

  test("a function is added, called, edited and renamed", async () => {
    const live = await LiveProgram.start(`export function probe() {\n  return 1;\n}\n`, { type });
    expect(await live.patch("return 1", "return twice(1)")).toEqual(["probe"]);
    expect(await live.ask()).toMatch(/twice is not defined/);
    expect(
      await live.patch("export", "function twice(n: number) { return n * 2; }\nexport"),
    ).toEqual(["probe", "twice"]);
    expect(await live.ask()).toBe(2);
    expect(await live.patch("n * 2", "n * 3")).toEqual(["twice"]);
    expect(await live.ask()).toBe(3);
    await live.patch(
      "function twice(n: number) { return n * 3; }",
      "const more = (n: number) => n + 9;",
      "twice(1)",
      "more(1)",
    );
    expect(await live.ask()).toBe(10);
  });

  test("held locations and stack traces follow moves and patches", async () => {
    const live = await LiveProgram.start(
      `import { callerSrc, src } from "srcd";
function grows() { return 0; }
const logger = { at: () => { return callerSrc(); } };
function where() { return [src(), logger.at()]; }
function fails() { throw new Error("boom"); }
let held: object[];
export function probe() {
  held ??= where();
  return [...held.map(String), where().every((each, i) => each === held[i])];
}
export function crash() { fails(); }
`,
      { type },
    );
    const frames = async () =>
      (await live.ask("crash"))
        .match(/at \w+ \(.*app\.ts:\d+:\d+/g)
        .map((each) => each.replace(/\(.*\//, ""));
    expect(await live.ask()).toEqual(["app.ts:4:28", "app.ts:4:42", true]);
    expect(await live.patch("function grows", "\n// Moved.\nfunction grows")).toEqual([]);
    expect(await live.ask()).toEqual(["app.ts:6:28", "app.ts:6:42", true]);
    await live.patch("return 0;", "\n  src();\n  return 0;");
    expect(await frames()).toEqual(["at fails app.ts:9:26", "at crash app.ts:15:27"]);
    await live.patch(
      "return [src()",
      "src();\n  return [src()",
      "{ throw",
      "{\n  throw",
      "{ return callerSrc()",
      "{ 0; return callerSrc()",
    );
    expect(await live.ask()).toEqual(["app.ts:9:11", "app.ts:9:25", true]);
    expect(await frames()).toEqual(["at fails app.ts:11:9", "at crash app.ts:17:27"]);
  });
});

test("a call under way finishes in its old code, at today's positions", async () => {
  const live = await LiveProgram.start(`import { src } from "srcd";
let release: () => void;
const gate = new Promise<void>((resolve) => (release = resolve));
export async function slow() {
  await gate;
  return ["old", src().line, /app.ts:(\\d+)/.exec(new Error().stack!)![1]];
}
export function open() { release(); }
export function probe() {}
`);
  const under = live.ask("slow");
  await live.ask();
  await live.patch("  await gate;", "  void 0;\n  await gate;", "let release", "\nlet release");
  await live.patch("  void 0;", '  void 0;\n  if (gate) return ["new"];');
  await live.ask("open");
  expect(await under).toEqual(["old", 9, "9"]);
  expect(await live.ask("slow")).toEqual(["new"]);
});

test("a save with one function that cannot be patched patches none", async () => {
  const live = await LiveProgram.start(`function a() { return 1; }
function setup() { return 1; }
const kept = setup();
export function probe() { return [a(), kept, process.pid]; }
process.on("SIGTERM", () => { console.log("old program: " + a()); process.exit(); });
`);
  const [, , pid] = await live.ask();
  const event = await live.edit(
    "a() { return 1",
    "a() { return 2",
    "setup() { return 1",
    "setup() { return 2",
  );
  expect(event.event).toBe("restart");
  expect(await live.ask()).toEqual([2, 2, expect.toSatisfy((next) => next !== pid)]);
  expect(live.srcd.stdout).toContain("old program: 1");
});

test("a changed signature reaches callers in other files in the same patch", async () => {
  const lib = `import { callerSrc } from "srcd";\nexport function where(at: unknown = 0) { return String(at); }\n`;
  const app = `import { where } from "./lib.js";\nexport function probe() { return where(); }\n`;
  const live = await LiveProgram.start(app, { files: { "lib.ts": lib } });
  expect(await live.ask()).toBe("0");
  expect(await live.save(lib.replace("= 0", "= callerSrc()"), "lib.ts")).toMatchObject({
    functions: ["where"],
  });
  expect(await live.next("patch")).toMatchObject({ file: "app.ts", functions: ["probe"] });
  expect(await live.ask()).toBe("app.ts:2:34");
});

test("a patch names the method that it removed", async () => {
  const live = await LiveProgram.start(`export class Box { open() {} shut() {} }\n`);
  expect(await live.patch(" shut() {}", "")).toEqual(["Box.shut"]);
});

test("a function's text runs in a fresh context, before and after a patch", async () => {
  const live = await LiveProgram.start(`import vm from "node:vm";
function pure(n: number, [m] = [1]) { return [n].map((each) => each + m)[0]; }
class Box { open() { return 1; } }
export function probe() { return [vm.runInNewContext("(" + pure + ")(1)"), vm.runInNewContext("new (" + Box + ")().open()")]; }
export function meta() { return 0; }
`);
  expect(await live.ask()).toEqual([2, 1]);
  await live.patch(
    "each + m",
    "each - m",
    "return 1;",
    "return 5;",
    "return 0",
    "return import.meta.url.slice(-6)",
  );
  expect(await live.ask()).toEqual([0, 5]);
  expect(await live.ask("meta")).toBe("app.ts");
});

test("a syntax error leaves the old code running, and then the fix lands", async () => {
  const live = await LiveProgram.start(
    `let n = 0;\nexport function probe() {\n  return [++n, 1];\n}\n`,
  );
  expect(await live.edit("1];", "2;")).toMatchObject({
    event: "error",
    diagnostics: [{ line: 3 }],
  });
  expect(await live.ask()).toEqual([1, 1]);
  // TypeScript parses these two, and V8 does not.
  expect(await live.edit("return [++n, 2;", "let a; let a;\n  return [++n, 2];")).toMatchObject({
    event: "error",
    diagnostics: [{ line: 3, column: 14 }],
  });
  expect(await live.edit("let a; let a;", "", "let n = 0;", "let n = 0; let n;")).toMatchObject({
    event: "error",
    diagnostics: [{ line: 1 }],
  });
  expect(await live.ask()).toEqual([2, 1]);
  await live.patch(" let n;", "");
  expect(await live.ask()).toEqual([3, 2]);
});

test("a callee of a loop that start-up began takes a patch", async () => {
  const live = await LiveProgram.start(`import { setTimeout } from "node:timers/promises";
let last = "", ticks = 0;
function tick() { last = "old"; }
async function main() { while (true) { tick(); ticks++; await setTimeout(5); } }
main();
export async function probe() { for (const from = ticks; ticks < from + 2;) await setTimeout(5); return last; }
`);
  expect(await live.ask()).toBe("old");
  await live.patch('"old"', '"new"');
  expect(await live.ask()).toBe("new");
});

test("a patch can import, and is found in a namespace", async () => {
  const app = `namespace Shop {\n  export let stock = 1;\n  export async function count() { return stock; }\n}\nexport const probe = () => Shop.count();\n`;
  const live = await LiveProgram.start(app, {
    files: { "late.ts": "export const n: number = 4;" },
  });
  expect(
    await live.patch("return stock", 'return ++stock + (await import("./late.js")).n'),
  ).toEqual(["count"]);
  expect([await live.ask(), await live.ask()]).toEqual([6, 7]);
});

test("an import that falls out of use needs no restart", async () => {
  const live = await LiveProgram.start(
    `import { sep, join } from "node:path";\nexport function probe() { return join(sep); }\n`,
  );
  await live.patch("join(sep)", "0");
  await live.patch("return 0", "return sep");
  expect(await live.ask()).toBe("/");
});

test("a method's caller comes from the table, through patches of both", async () => {
  const live = await LiveProgram.start(`import { callerSrc } from "srcd";
const create = () => ({ info(text: string, at = callerSrc()) { return text + at; } });
const logger = create();
export function probe() { return logger.info("a "); }
`);
  expect(await live.ask()).toBe("a app.ts:4:41");
  await live.patch("text + at", "text + at.line", "{ return logger", "{\n  return logger");
  expect(await live.ask()).toBe("a 5");
  expect((await live.edit("text: string, at", "text: string, more = 0, at")).reason).toMatch(
    /^the parameters of method `info`/,
  );
  expect(await live.ask()).toBe("a 5");
});
