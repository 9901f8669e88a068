// The fields of a location and the rules of the intrinsics, in built output.
import vm from "node:vm";
import { describe, expect, test } from "vitest";
import { builtApp, linesOf, placeOf, printedBy, rebuild, VARIANTS } from "../support/built.js";
import { build, memoryCompiler } from "../support/memory.js";
import { Scratch } from "../support/project.js";

const IMPORT = 'import { src, callerSrc } from "srcd";\n';

test("every field, however it is shown", async () => {
  const main = `${IMPORT}
export function main(): void {
  // A comment.
  const at = src();
  console.log(String(at));
  for (const each of [at, { ...at }, structuredClone(at)]) console.log(JSON.stringify(each));
  console.log(at);
}
main();`;
  const fields = { module: "app", file: "src/main.ts", fnName: "main", line: 5, column: 14 };
  const json = JSON.stringify({ ...fields, lineInFunction: 2 });
  const [text, own, spread, clone, ...logged] = await printedBy({ "src/main.ts": main });
  expect([text, own, spread, clone]).toEqual(["src/main.ts:5:14", json, json, json]);
  expect(JSON.stringify(vm.runInNewContext(`(${logged.join("")})`))).toBe(json);
});

// `@` stands for `log(src(), fromStack())`.
const NAMES = [
  ["function main() { @ } main();", "main"],
  ["const bound = () => { @ }; bound();", "bound"],
  ["const cast = (function () { @ }) as () => void; cast();", "cast"],
  ["const outside = function inside() { @ }; outside();", "inside"],
  ["let late; late = () => { @ }; late();", "late"],
  ["const a = { key: () => { @ } }; a.key();", "key"],
  ["const b = { method() { @ } }; b.method();", "method"],
  ["const c: any = {}; c.assigned = function () { @ }; c.assigned();", "assigned"],
  ['const d = { "two words"() { @ } }; d["two words"]();', "two words"],
  ["class A { run() { @ } } new A().run();", "A.run"],
  ["class B { constructor() { @ } } new B();", "B.constructor"],
  ["class C { constructor(readonly x = 1) { @ } } new C();", "C.constructor"],
  ["class D { static make() { @ } } D.make();", "D.make"],
  ["class E { get size() { return @ } } new E().size;", "E.size"],
  ["class F { #hidden() { @ } run() { this.#hidden(); } } new F().run();", "F.#hidden"],
  ["class G { field = @; } new G();", "G.field"],
  ["class H { static field = @; }", "H.field"],
  ["class I { handler = () => { @ }; } new I().handler();", "I.handler"],
  ["class J { static { @ } }", "J.<static>"],
  ["const K = class { run() { @ } }; new K().run();", "K.run"],
  ["class L { *[Symbol.iterator]() { @ } } [...new L()];", "L.[Symbol.iterator]"],
  ["function outer() { [0].map(() => { @ }); } outer();", "outer.<anonymous>"],
  ["function deep() { [0].map(() => [0].map(() => { @ })); } deep();", "deep.<anonymous>"],
  ["function holder() { function held() { @ } held(); } holder();", "held"],
  ["class M { run() { [0].map(() => { @ }); } } new M().run();", "M.run.<anonymous>"],
  ["function defaults(a = @) {} defaults();", "defaults"],
  ["namespace N { export function member() { @ } } N.member();", "member"],
  ["[0].map(() => { @ });", "<anonymous>"],
  ["@;", "<module>"],
];

test.each(VARIANTS)("fnName, from the table and from the stack: %s", async (_, options) => {
  const main = `${IMPORT}const fromStack = () => callerSrc();
const log = (...all) => console.log(all.map((at) => at.fnName + " +" + at.lineInFunction).join());
${NAMES.map(([code]) => code.replace("@", "log(src(), fromStack())")).join("\n")}`;
  const printed = await printedBy(
    { "src/main.ts": main },
    { ...options, srcd: { topLevel: true } },
  );
  const expected = NAMES.map(([, name], i) => `${name} +${name === "<module>" ? i + 3 : 0}`);
  expect(printed).toEqual(expected.map((each) => `${each},${each}`));
});

test("lineInFunction counts from the first token after any decorators, and a move leaves it alone", async () => {
  const text = `${IMPORT}/** Docs. */
export
async function f(
) {
  src();
}
class A {
  @decorated
  static
  method() { src(); }
}`;
  const compiler = await memoryCompiler({ experimentalDecorators: true });
  const lines = () => compiler.locations("a.ts").map((at) => [at.line, at.lineInFunction]);
  compiler.update("a.ts", text);
  expect(lines()).toEqual([
    [6, 3],
    [11, 1],
  ]);
  compiler.update("a.ts", `\n\n${text}`);
  expect(lines()).toEqual([
    [8, 3],
    [13, 1],
  ]);
});

test("one site yields one object, by either route", async () => {
  const main = `${IMPORT}const given = (at = callerSrc()) => at;
const value = { given };
const sites = () => [src(), src(), given(), given(), value.given(), value.given()];
console.log(new Set([...sites(), ...sites(), ...sites()]).size);`;
  expect(await printedBy({ "src/main.ts": main })).toEqual(["6"]);
});

describe("module and file", () => {
  const main = `${IMPORT}const fromStack = () => callerSrc();
(() => [src(), fromStack()].forEach((at) => console.log(JSON.stringify([at.module, at.file]))))();`;
  const twice = (...fields: string[]) => Array(2).fill(JSON.stringify(fields));

  test("come from the nearest package.json, in build and run, from any folder", async () => {
    const scratch = await builtApp({
      "src/inner/package.json": { name: "@scope/inner", type: "module" },
      "src/inner/lib/a.ts": main,
    });
    const expected = twice("@scope/inner", "lib/a.ts");
    const away = new Scratch();
    expect(await linesOf(away.node(scratch.path("dist/inner/lib/a.js")))).toEqual(expected);
    expect(await linesOf(away.srcd("run", scratch.path("src/inner/lib/a.ts")))).toEqual(expected);
    expect(JSON.stringify(scratch.snapshot())).not.toContain(scratch.root);
  });

  test("a package without a name", async () => {
    const tree = { "package.json": { type: "module" }, "src/main.ts": main };
    expect(await printedBy(tree)).toEqual(twice("", "src/main.ts"));
  });

  test("no package", async () => {
    const scratch = new Scratch({ "src/main.mts": main });
    await rebuild(scratch.root);
    expect(await linesOf(scratch.node("dist/main.mjs"))).toEqual(twice("", "src/main.mts"));
  });
});

describe("intrinsics are known by their binding", () => {
  test.each([
    ['import { src as here } from "srcd";', "here()", {}],
    ['import * as srcd from "srcd";', "srcd.src()", {}],
    ['import * as srcd from "srcd";', "srcd.src()", { module: "commonjs" }],
    ['import srcd = require("srcd");', "srcd.src()", { module: "commonjs" }],
    ['const { src } = require("srcd");', "src()", { module: "commonjs" }],
    ['const { src: here } = require("srcd"), other = 1;', "here()", { module: "commonjs" }],
    ['const srcd = require("srcd");', "srcd.src()", { module: "commonjs" }],
  ])("%s %s %j", async (binding, call, options) => {
    const main = `${binding}\nfunction f() {\n  return ${call};\n}\nconsole.log(String(f()));`;
    const column = 10 + call.indexOf(".") + 1;
    expect(await printedBy({ "src/main.ts": main }, options)).toEqual([`src/main.ts:3:${column}`]);
  });

  test("and never by their name", async () => {
    const main = `${IMPORT}import { src as other } from "./other.js";
function parameter(src) { return src(); }
function hoisted() { return src(); function src() { return "hoisted"; } }
function block() { { const src = () => "block"; return src(); } }
function caught() { try { throw () => "caught"; } catch (src) { return src(); } }
const image = { src: () => "property" };
function real() { { let src; } return src().fnName; }
console.log(parameter(() => "parameter"), hoisted(), block(), caught(), image.src(), other(), real());`;
    const tree = { "src/main.ts": main, "src/other.ts": 'export const src = () => "other";' };
    expect(await printedBy(tree)).toEqual(["parameter hoisted block caught property other real"]);
  });
});

describe("misuse is a compile error", () => {
  test.each([
    ["function f() { const alias = «src; }", "can only be called"],
    ["function f() { [1].map(«callerSrc); }", "can only be called"],
    ["function f() { return { «src }; }", "can only be called"],
    ["function f() { «src.call(null); }", "can only be called"],
    ["function f() { new «src(); }", "can only be called"],
    ["function f() { «src``; }", "can only be called"],
    ["function f() { return typeof «src; }", "can only be called"],
    ["function f() { «src(1); }", "takes no arguments"],
    ['import * as all from "srcd"; function f() { use(«all); }', "can only be called"],
    ['import * as all from "srcd"; function f() { «all.srcs(); }', 'no function named "srcs"'],
    ["«export { src };", "not exported"],
    ['«export { callerSrc as at } from "srcd";', "not exported"],
    ['«export * from "srcd";', "not exported"],
    ["export default «src;", "can only be called"],
    ["const at = «src();", '"srcd": { "topLevel": true }'],
    ["if (1) { «src(); }", "topLevel"],
    ["class A { [«src().line]() {} }", "topLevel"],
    ["class A extends base(«src()) {}", "topLevel"],
    ["namespace N { «src(); }", "topLevel"],
  ])("%s", async (code, message) => {
    const compiler = await memoryCompiler();
    const { diagnostics } = compiler.update("a.ts", IMPORT + code.replace("«", ""));
    const at = { file: "a.ts", line: 2, column: code.indexOf("«") + 1 };
    expect(diagnostics).toMatchObject([
      { ...at, severity: "error", message: expect.stringContaining(message) },
    ]);
    expect(compiler.output("a.ts")).toBeUndefined();
  });

  test("but a use in a type is none", async () => {
    const { compiler } = await build({
      "a.ts": `${IMPORT}export type At = ReturnType<typeof src>;
export type { SourceLocation } from "srcd";`,
    });
    expect(compiler.output("a.ts").code).not.toContain('"srcd"');
  });
});

test("a file without sites has no table", async () => {
  const scratch = await builtApp({
    "src/with.ts": `${IMPORT}export const f = () => src();`,
    "src/without.ts": `${IMPORT}export const f = () => 1;`,
  });
  expect(Object.keys(scratch.snapshot()).filter((file) => file.endsWith(".js"))).toEqual([
    "with.js",
    "with.srcd.js",
    "without.js",
  ]);
});

test("output runs with no `process` global, and there the stack is unknown", async () => {
  const main = `${IMPORT}const given = (at = callerSrc()) => at;
const main = () => [src(), given(), given.call(null)];
log(main().join(" "));`;
  const { tree } = await build({ "main.ts": main }, { module: "commonjs" });
  const [module, printed] = [{ exports: {} }, []];
  const globals = { exports: {}, module, __filename: "table.js", require: () => module.exports };
  const context = vm.createContext({ ...globals, log: (line) => printed.push(line) });
  for (const file of ["main.srcd.js", "main.js"]) vm.runInContext(`{${tree[file]}}`, context, file);
  const places = [placeOf(main, "src(),"), placeOf(main, "given(),")];
  expect(printed).toEqual([`main.ts:${places[0]} main.ts:${places[1]} <unknown>:0:0`]);
});

test("a table carries only the runtime that it needs, without comments", async () => {
  const { tree } = await build({
    "light.ts": `${IMPORT}export const f = () => src();`,
    "heavy.ts": `${IMPORT}export const f = () => callerSrc();`,
  });
  expect(tree["light.srcd.js"]).not.toMatch(/process|Error/);
  expect(tree["heavy.srcd.js"]).toContain("captureStackTrace");
  expect(tree["heavy.srcd.js"]).not.toMatch(/^\s*\/[/*]|\bimport\b(?!\.meta)|\brequire\b/m);
});
