// `‸` marks where the error is. V8 is the oracle: it must refuse the same code without its types.
import vm from "node:vm";
import { expect, test } from "vitest";
import { builtApp, problemsOfBuild } from "../support/built.js";
import { memoryCompiler } from "../support/memory.js";
import { Scratch } from "../support/project.js";

const JAVASCRIPT = [
  "let a; let ‸a;",
  "const a = 1; function ‸a() {}",
  "class A {} var ‸A;",
  "let a; { var ‸a; }",
  "function f() { let a; const ‸a = 1; }",
  "function f(a) { let ‸a; }",
  "function f(a, ‸a) {}",
  "function f() { let g; ‸function g() {} }",
  "try {} catch (e) { let ‸e; }",
  "const o = { a‸! };",
  "const o = { ‸a = 1 };",
  "function f(...‸r,) {}",
  "const ‸a;",
  "function f() { ‸await g(); }",
  "async function f() { list.map(() => ‸await g()); }",
  "function f() { ‸yield 1; }",
  "for (;;) { (() => { ‸break; })(); }",
  "a: { continue ‸a; }",
  "import.‸mata.url;",
  "‸1 = 2;",
  "‸a?.b = 1;",
  "a ?? b ‸|| c;",
  "‸with (a) {}",
  "delete ‸a;",
  "const r = ‸/(/;",
  "class A { constructor() {} ‸constructor() {} }",
  "class A { #a; ‸#a; }",
  "class A { m() { return () => this.‸#b; } }",
  "class A { constructor() { ‸super(); } }",
  "class A extends B { m() { (() => ‸super())(); } }",
  "function f() { return () => ‸super.x; }",
  "class A { x = () => ‸arguments; }",
  "class A { [key](a) { let ‸a; } }",
  "class A { get ‸x(a) {} }",
  "const o = { __proto__: a, ‸__proto__: b };",
  "switch (a) { default: ‸default: }",
];
const TYPESCRIPT = [
  "declare ‸function g() {}",
  "enum E {} let ‸E;",
  "namespace N { export const a = 1; } class ‸N {}",
  "class A { constructor(private a: number) { const ‸a = 1; } }",
  "import { a } from 'a'; import { b as ‸a } from 'b';",
];
const ONLY_ESM = [
  "export function f() {} function ‸f() {}",
  "export const a = 1; export { ‸a };",
  "export default 1; ‸export default 2;",
  "export { ‸missing };",
  "import { a as ‸eval } from 'a';",
  "export {}; ‸return;",
  "export function f() { ‸await (g()); }",
  "export const f = () => ‸new.target;",
];
const ONLY_COMMONJS = [
  "‸await a;",
  "const ‸__dirname = 1;",
  "function f() { return import.‸meta.url; }",
];

/** Valid, and either beyond some Node that srcd runs on or easily taken for a mistake. */
const VALID = [
  "function f() { using a = g(); for (using b of c); }",
  "await using a = g(); export const b = 1; export default class {} let c;",
  "@d export class A { @d accessor x = 1; static accessor #y; }",
  "export @d class B {}",
  "const r = [/(?i:a)b/, /(?<a>x)|(?<a>y)/, /[\\p{L}--a]/v];",
  "import defer * as a from 'a'; import.defer('b'); a.b(import.meta.url);",
  "const view = (a) => <p {...a} b=<i/> c='\n'>it's {a.map((b) => <>{b}{/* */}</>)}<b>{...a}</b></p>;",
  "class A {} namespace A { export const a = 1; } function f() {} namespace f { export let b; }",
  "export enum E { A } export enum E { B = 1 } export namespace E { export const c = 1; }",
  "export function f(a: 1): void; export function f(a) {} export interface f {} var v; var v;",
  "import { T } from 'a'; export const T = 1; declare const d: 1; export { d };",
  "class A extends B { #a; constructor() { (() => super(new.target, () => this.#a))(); } x = () => super.x; }",
  "class A { #a; m() { return class { n(o) { return #a in o; } }; } static { const f = function () { arguments; }; } }",
  "export default async function () { for await (const a of b) a.await({ await: 1 }); }",
  "export default (a) => a;",
];

async function errorsIn(marked: string, options: object, file = "a.ts") {
  const { diagnostics } = (await memoryCompiler(options)).update(file, marked.replace("‸", ""));
  return diagnostics.map(({ start }) => start);
}

test.each([
  ["esnext", [...JAVASCRIPT, ...TYPESCRIPT, ...ONLY_ESM]],
  ["commonjs", [...JAVASCRIPT, ...TYPESCRIPT, ...ONLY_COMMONJS]],
])("code that would not parse is an error at its position: %s", async (module, cases) => {
  for (const marked of cases) {
    expect.soft((await errorsIn(marked, { module }))[0], marked).toBe(marked.indexOf("‸"));
  }
});

test("V8 refuses each of those too", async () => {
  const plain = (marked: string) => `"use strict";${marked.replace("‸", "")}`;
  for (const marked of [...JAVASCRIPT, ...ONLY_COMMONJS]) {
    expect(() => vm.compileFunction(plain(marked), ["__dirname"]), marked).toThrow();
  }
  const check = `import vm from "node:vm";
    for (const text of ${JSON.stringify(ONLY_ESM.map(plain))})
      try { new vm.SourceTextModule(text); console.log(text); } catch {}`;
  const run = new Scratch({ "check.mjs": check }).node("--experimental-vm-modules", "check.mjs");
  expect(await run).toMatchObject({ status: 0, stdout: "" });
});

test.each(["esnext", "es2022", "es2015"])("valid code is not refused: %s", async (target) => {
  for (const text of VALID) {
    expect
      .soft(await errorsIn(text, { target, module: "esnext", jsx: "preserve" }, "a.tsx"), text)
      .toEqual([]);
  }
});

test("a mistake is found beside syntax that Node cannot parse", async () => {
  const options = { target: "esnext", jsx: "preserve" };
  for (const marked of [
    "function f() { return <p a={‸await b}>{c}</p>; }",
    "function f() { using a = /(?i:a)/; let ‸a; }",
  ]) {
    expect(await errorsIn(marked, options, "a.tsx"), marked).toEqual([marked.indexOf("‸")]);
  }
});

test("a const enum that is ambient by the block around it is an error where it is used", async () => {
  for (const marked of [
    "declare namespace N { const enum E { A } const b: 1; } N.b; () => ‸N.E.A;",
    "export {}; declare global { const enum E { A } } (E) => E.A; ‸E.A;",
  ]) {
    expect(await errorsIn(marked, {}), marked).toEqual([marked.indexOf("‸")]);
  }
});

test.each([{ target: "es2022" }, { target: "esnext" }, { experimentalDecorators: true }])(
  "a decorator that tsc refuses, and has no class to go on, is an error: %j",
  async (options) => {
    for (const marked of [
      "‸@d function f() {}",
      "‸@d export default function () {}",
      "‸@d const a = 1;",
      "‸@d export const a = 1;",
      "function f() { ‸@d let a; }",
      "function f() { ‸@d function g() {} }",
      "function f(‸@d a) {}",
      "const o = { ‸@d m() {} };",
      "const o = { m(‸@d a) {} };",
      "‸@d enum E { A }",
      "class A { ‸@d constructor() {} }",
      "class A { ‸@d static {} }",
    ]) {
      expect.soft(await errorsIn(marked, options), marked).toEqual([marked.indexOf("‸")]);
    }
  },
);

test("a script that is not strict keeps its freedoms", async () => {
  const text = "function f(a, a) { with (a) { var await, static; } } function f() {} return;";
  expect(await errorsIn(text, { alwaysStrict: false, module: "commonjs" }, "a.js")).toEqual([]);
});

test("an edit far from the error gives the error of a clean build, and the old output stays", async () => {
  const text =
    "let a;\nclass A extends B { #x; constructor() { (() => super(this.#x))(); } }\nlet b;\nexport { b };\n";
  const compiler = await memoryCompiler({ module: "esnext" });
  compiler.update("a.ts", text);
  const output = compiler.output("a.ts");
  for (const [from, to] of [
    ["let a", "let b"],
    ["#x;", "#y;"],
    [" extends B", ""],
    ["let b", "let c"],
  ]) {
    const edited = text.replace(from, to);
    const { diagnostics } = (await memoryCompiler({ module: "esnext" })).update("a.ts", edited);
    expect(diagnostics, to).toHaveLength(1);
    expect(compiler.update("a.ts", edited).diagnostics).toEqual(diagnostics);
    expect(compiler.output("a.ts")).toEqual(output);
    expect(compiler.update("a.ts", text).diagnostics).toEqual([]);
  }
});

test("output that imports a source by its own name gets one warning, which names the cure", async () => {
  const tree = {
    "src/app.ts": `export const app = 'import "./app.ts"'; export type App = 1;`,
    "src/kind.ts": `import type { App } from "./app.ts";`,
    "src/main.ts": `import { app } from "./app.ts";\nconsole.log(app);`,
    "src/other.ts": `import "./app.ts";`,
  };
  const options = { noEmit: true, allowImportingTsExtensions: true };
  const scratch = await builtApp(tree, { ...options, rewriteRelativeImportExtensions: true });
  scratch.write({ "tsconfig.json": { compilerOptions: { ...options, module: "esnext" } } });
  const message = expect.stringContaining("rewriteRelativeImportExtensions");
  expect(await problemsOfBuild(scratch.root)).toMatchObject([
    { severity: "warning", file: "src/main.ts", line: 1, column: 21, message },
  ]);
});
