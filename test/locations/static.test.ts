// Which calls are given their table entry. With the maps deleted, only those have a location.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { builtApp, linesOf, placeOf, printedBy, VARIANTS } from "../support/built.js";

const IMPORT = 'import { callerSrc, src } from "srcd";\n';
const TAKES = `${IMPORT}export function where(at = callerSrc()) { return at; }\n`;

async function printedWithoutMaps(tree, options = {}) {
  const scratch = await builtApp(tree, { ...options, sourceMap: false });
  expect(Object.keys(scratch.snapshot()).join()).not.toContain(".map");
  return linesOf(scratch.node("dist/main.js"));
}

describe.each(VARIANTS.slice(0, 2))("%s", (_, options) => {
  test("a callee is found through every kind of export", async () => {
    const calls = [
      "a()",
      "b()",
      "c()",
      "new D().at",
      "D.make()",
      "e()",
      "f()",
      "all.nested.where()",
    ];
    const main = `import a from "./default-function.js";
import b from "./default-name.js";
import c from "./default-arrow.js";
import D from "./default-class.js";
import { e, default as f } from "./barrel/index.js";
import * as all from "./barrel/index.js";
${calls.map((call) => `console.log(${call}.line);`).join("\n")}`;
    const tree = {
      "src/main.ts": main,
      "src/where.ts": TAKES,
      "src/default-function.ts": `${IMPORT}export default function (at = callerSrc()) { return at; }`,
      "src/default-name.ts": `${IMPORT}const f = (at = callerSrc()) => at;\nexport default f;`,
      "src/default-arrow.ts": `${IMPORT}export default (at = callerSrc()) => at;`,
      "src/default-class.ts": `${IMPORT}export default class {
  constructor(readonly at = callerSrc()) {}
  static make(at = callerSrc()) { return at; }
}`,
      "src/barrel/index.ts": `export * from "./cycle.js";
export { where as default } from "../where.js";
export * as nested from "../where.js";`,
      "src/barrel/cycle.ts": `export * from "./index.js";
import { where } from "../where.js";
export { where as e };`,
    };
    expect(await printedWithoutMaps(tree, options)).toEqual(calls.map((_, i) => String(i + 7)));
  });

  test("two files that call each other", async () => {
    const tree = {
      "src/main.ts": `${IMPORT}import { pong } from "./other.js";
export function ping(at = callerSrc()) { return at; }
console.log(pong().join());`,
      "src/other.ts": `${IMPORT}import { ping } from "./main.js";
export function pong(at = callerSrc()) { return [at, ping()]; }`,
    };
    expect(await printedWithoutMaps(tree, options)).toEqual(["src/main.ts:4:13,src/other.ts:3:54"]);
  });

  test("a hoisted function has its sites before its module has run", async () => {
    const tree = {
      "src/main.ts": `${IMPORT}import "./early.js";
export function hoisted(at = callerSrc()) { return [src(), at]; }`,
      "src/early.ts": `import { hoisted } from "./main.js";
console.log(hoisted().join(), hoisted.call(null).join());`,
    };
    expect(await printedBy(tree, options)).toEqual([
      "src/main.ts:3:53,src/early.ts:2:13 src/main.ts:3:53,src/early.ts:2:39",
    ]);
  });

  test("a name that may mean another function gets no entry", async () => {
    const main = `${IMPORT}import { where } from "./where.js";
import { swapped, swap, Box } from "./swapped.js";
const count = (...args) => args.length;
function local(at = callerSrc()) { return at; }
function replaced(at = callerSrc()) { return at; }
let later = (at = callerSrc()) => at;
var twice = (at = callerSrc()) => at;
var twice = count;
class Own { static make(at = callerSrc()) { return at; } }
const shadows = [
  ((where) => where())(count),
  (({ local }) => local())({ local: count }),
  (() => { const where = count; return where(); })(),
  (() => { return local(); function local() { return arguments.length; } })(),
  (() => { { var where = count; } return where(); })(),
  (() => { for (const local of [count]) return local(); })(),
  (() => { try { throw count; } catch (where) { return where(); } })(),
  (function where(...args) { return args[0] === 1 ? where() : args.length; })(1),
];
(() => { replaced = count; [later] = [count]; Own.make = count; })();
swap(count);
console.log([...shadows, replaced(), later(), twice(), Own.make(), swapped(), Box.make()].join(""));`;
    const tree = {
      "src/main.ts": main,
      "src/where.ts": TAKES,
      "src/swapped.ts": `${IMPORT}export let swapped = (at = callerSrc()) => at;
export class Box { static make(at = callerSrc()) { return at; } }
export function swap(other) { swapped = Box.make = other; }`,
    };
    expect(await printedBy(tree, options)).toEqual(["0".repeat(14)]);
  });

  test("an explicit argument wins, and so does one that is spread", async () => {
    const main = `${IMPORT}function f(a?, at: unknown = callerSrc()) { return at; }
const given = (...args) => f(...args);
console.log(f(1, "explicit"), given(1, "spread"), String(given(1)), String(given()));`;
    const at = `src/main.ts:${placeOf(main, "f(...")}`;
    expect(await printedBy({ "src/main.ts": main }, options)).toEqual([
      `explicit spread ${at} ${at}`,
    ]);
  });
});

test("a callee is found through `paths` and a package's `imports`", async () => {
  const tree = {
    "package.json": { name: "app", type: "module", imports: { "#lib/*": "./dist/lib/*" } },
    "src/lib/where.ts": TAKES,
    "src/main.ts": `import { where } from "lib/where.js";
import { where as imported } from "#lib/where.js";
console.log(where() + " " + imported());`,
  };
  const options = { paths: { "lib/*": ["./src/lib/*"] }, outDir: "dist", sourceMap: false };
  const scratch = await builtApp(tree, options);
  // As with tsc, the output keeps the specifier, and whoever runs it must provide for that.
  fs.mkdirSync(scratch.path("node_modules"));
  fs.symlinkSync(scratch.path("dist/lib"), scratch.path("node_modules/lib"), "junction");
  const expected = ["src/main.ts:3:13 src/main.ts:3:29"];
  expect(await linesOf(scratch.node("dist/main.js"))).toEqual(expected);
  expect(await linesOf(scratch.srcd("run", "src/main.ts"))).toEqual(expected);
});

test("overloads, a `this` parameter and several locations keep their positions", async () => {
  const main = `${IMPORT}function overloaded(a: string): number;
function overloaded(a: number, at?: unknown): number;
function overloaded(a: unknown, at = callerSrc()) { return at.line; }
function bound(this: void, at = callerSrc()) { return at.line; }
function both(a = callerSrc(), b = 7, c = callerSrc()) { return [a.line, b, c.line].join(); }
class Bare { constructor(readonly at = callerSrc()) {} }
console.log(overloaded(1), bound(), both(), (new Bare).at.line);`;
  expect(await printedWithoutMaps({ "src/main.ts": main })).toEqual(["8 8 8,7,8 8"]);
});

test("a default that is more than `callerSrc()` is left to run", async () => {
  const main = `${IMPORT}const up = (at = callerSrc(2)) => at.line;
const field = (line = callerSrc().line) => line;
const middle = () => up();
console.log(middle(), field());`;
  expect(await printedBy({ "src/main.ts": main })).toEqual(["5 5"]);
});

test("a re-export of a type is dropped", async () => {
  const tree = {
    "src/types.ts": "export interface Shape {}\nexport type Id = string;\nexport const one = 1;",
    "src/barrel.ts": 'export { Shape, Id as Key, one } from "./types.js";',
    "src/main.ts": `import * as all from "./barrel.js";
export { Key } from "./barrel.js";
console.log(Object.keys(all).join());`,
  };
  expect(await printedBy(tree)).toEqual(["one"]);
});
