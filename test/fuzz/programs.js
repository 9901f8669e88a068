// What a session starts from. Programs are a few statements long: a clean build of each version is
// most of the fuzzer's time, and in a short text most edits land on a boundary between units.

const HEAD = `import { src, callerSrc } from "srcd";\n`;

export const LIBRARY = `import { callerSrc } from "srcd";
export const BASE = 4;
export enum Kind { A = BASE, B, S = "s" }
export function log(text, at = callerSrc()) { return at; }
export class Logger { info(text, at = callerSrc()) { return at; } }
export interface Shape { size: number }
`;

const PLAIN = [
  `import { log, Kind, Logger, type Shape } from "./lib.js";\nenum Mine { P = Kind.B, Q }\nconst go = () => log(new Logger().info(Mine.Q));`,
  `import * as lib from "./lib.js"\nfunction viaLib() { return lib.log(lib.BASE) }`,
  `export { log as write } from "./lib.js";\nexport * from "./lib.js";`,
  `function check(value: unknown, at = callerSrc()) { return at; }\nconst checked = () => check(1);`,
  `class Log { warn(text, at = callerSrc()) { return at; } }\nconst warned = (to) => to.warn(1) ?? to?.warn?.(2);`,
  `function outer<T>(a: T, b = () => a): T {\n  const inner = (c) => { return [c].map((d) => src()); };\n  return inner(b)\n}`,
  `export async function load(url: string) {\n  for await (const part of url) await (async () => part)();\n}`,
  `function* count(n) {\n  while (n--) yield function* () { yield* count(n); };\n}`,
  `let total = 0\nexport { total }\nexport const add = (n: number) => total += n`,
  `export default function () { return src(); }`,
  `const pick = (a) => a ? (b) => b : async (c): Promise<void> => { await c }`,
  `const text = (a) => \`a\${a}b\${() => { return \`\${src()}\`; }}\`;`,
  `function divide(a, b) { return a / b / (/[/}]'/.test("{") ? 1 : 2) }`,
  `const object = {\n  method(a) { return super.x; },\n  get size() { return 1 },\n  set size(n) {},\n  async *[key]() {},\n  arrow: () => ({}),\n  plain: function named() {},\n};`,
  `class Box<T> extends Base implements Shape {\n  static count = 0\n  #secret?: T;\n  open = () => this.#secret\n  constructor(private size: number) {\n    super(size);\n    Box.count++;\n  }\n  shut(): void { src(); }\n}`,
  `abstract class Figure {\n  abstract area(): number;\n  declare name: string;\n  static { init(() => 1); }\n  get side() { return 2; }\n  [index: string]: unknown\n}`,
  `const Anonymous = class { field = function () { return 1; }; static async run() { await 1 } };`,
  `function over(a: string): void;\nfunction over(a: any) { label: for (;;) { break label; } }`,
  `const START = 2;\nexport enum Level { Low = START, High }\nconst enum Flag { On = 1 << 2 }\nconst level = () => Level.High + Flag.On;`,
  `export namespace Counter {\n  export let count = 0;\n  export function bump() { return ++count; }\n}`,
  `interface Point { x: number; move(by: number): this }\ntype Pair<T> = [T, T] | ((a: T) => void)\ndeclare const origin: Point;`,
  `if (ready) start(() => { go() })\nelse stop(function () {})`,
  `try { risky(() => 1) } catch { } finally { done(() => {}) }`,
  `do step(() => {}); while (more())\nswitch (mode) { case 1: (() => {})(); default: }`,
  `for (const key in table) use(() => key);\nfor (let i = 0, f = () => i; i < 2; i++) {}`,
  `const { a, ...rest } = source?.get?.() ?? {}, last = (x = a) => rest[x]! as number;`,
  `function scoped() {\n  using file = open();\n  return () => file;\n}`,
  `describe("all", () => {\n  it("one", () => { use(src()) })\n  it("two", async function () { await two })\n});`,
  `// #line 40 "made.peg"\nfunction made() {\n  // #line 7\n  return src();\n}\n// #line default`,
  `/** Documented. */\nfunction documented() {\n  "use strict";\n  // A note.\n  return 1; /* é😀 */\n}`,
  `(function () { var hoisted = arguments.length; })();\nvoid (() => {})`,
];

/** Functions whose edits touch only some of their statements. */
const BODIES = [
  `function steps(a, b) {\n  const sum = a + b;\n  if (sum > 1) {\n    let n = use(sum)\n    n++\n    mark(n, src())\n  }\n  for (const x of a) b.push(x!);\n  return { sum, a: [b] };\n}`,
  `import { log, BASE } from "./lib.js";\nasync function* flow(a) {\n  log(BASE)\n  try { await a.run(() => log(2)) } catch (e) { throw new Error(\`\${e}\`) }\n  yield a as T\n  each(function (b) { b.info(1); }, (c) => c ?? BASE)\n}`,
  `function chained(a) {\n  const b = a.map((c) => c.d).filter((e) => e < a, (f) => { g(f) })\n  return b.some((h) => h as T) ? (i) => (i) : [(j) => async, a > (b)];\n}`,
  `const curried = (a) => (b) =>\n  pipe(a, map((c) => c + b), { b, run() { go(); } })\nconst brief = async (a) => await a.b[0];`,
  `class Till extends Base {\n  #sum = 0;\n  constructor(private a) {\n    super(a)\n    this.#add(a)\n    let b = 1;\n  }\n  #add(n, at = callerSrc()) { this.#sum += n; }\n  [key](n) {\n    const b = super.x(n);\n    while (b) { total = b; }\n  }\n}`,
  `export let total = 0;\nfunction kept() {\n  const K = 1;\n  /* @__PURE__ */ one();\n  total++;\n  function inner() { enum E { A = K } }\n  (two as T)();\n  {}\n}`,
];

const MODULE_ONLY = [
  `const loaded = await import("./lib.js"), here = () => import.meta.url`,
  `import data from "./data.json" with { type: "json" }\nuse(() => data);`,
];

const COMMONJS = [
  `import fs = require("node:fs");\nconst read = () => fs.readFileSync(__filename);`,
  `export let live = 1;\nexport function change() { live++; [live] = [2]; }`,
  `const lazy = () => import("./lib.js");\nmodule.exports.lazy = lazy`,
];

const ANGLES = [`const cast = <T>(a: T) => <number>(<unknown>a), less = (a) => a < b;`];

const JSX = [
  `const List = ({ items }) => <ul title="a\\">{items.map((item) => <li key={item}>it's {item}</li>)}</ul>`,
  `function Page(props) {\n  return (\n    <>\n      <Head.Title {...props} on={() => { src(); }} />\n      text &amp; {/* none */}\n    </>\n  );\n}`,
  `class View { render = () => <a href='b'>{this.name}</a>\n  other<T,>(a: T) { return <b /> } }`,
];

const DECORATED = [
  `@sealed @tag(() => 1)\nexport class Service {\n  @field name: string = "";\n  @bound() async load(level: number): Promise<void> { src(); }\n  @lazy get size() { return 1; }\n}`,
  `class Store { @observed static accessor items = []; @(wrap(() => {})) save() {} }`,
];

const LEGACY = [
  `import { Kind as K, Logger as L } from "./lib.js";\n@Injectable() class Users {\n  @column kind: K.S;\n  constructor(@Inject(() => L) private log: L) {}\n  find(@Param("id") id: K) { return id; }\n}`,
  `@Entity(src()) export class Row extends Base {\n  @relation(() => Row) parent?: Row\n  static all = [() => Row, src()];\n  private count = 0; get = () => this.count\n}`,
];

const legacy = { experimentalDecorators: true, emitDecoratorMetadata: true };

/** A file's name, its options, and the statements that only it can have. */
const DIALECTS = [
  ["main.ts", {}, [...MODULE_ONLY, ...ANGLES]],
  ["main.ts", { target: "esnext", verbatimModuleSyntax: true }, MODULE_ONLY],
  ["main.ts", { module: "commonjs" }, [...COMMONJS, ...ANGLES]],
  ["main.ts", { module: "commonjs", target: "es2015" }, COMMONJS],
  ["main.tsx", { jsx: "react-jsx" }, JSX],
  ["main.tsx", { jsx: "preserve" }, JSX],
  ["main.ts", {}, DECORATED],
  ["main.ts", { ...legacy, module: "commonjs" }, [DECORATED[0], ...LEGACY]],
  ["main.ts", { ...legacy, useDefineForClassFields: false }, LEGACY],
];

export function randomProgram(random) {
  const [file, options, own] = random.pick(DIALECTS);
  const statements = new Set([random.pick(random.oneIn(2) ? BODIES : PLAIN)]);
  for (let more = 1 + random.below(3); more > 0; more--) {
    statements.add(random.pick(random.oneIn(2) ? own : PLAIN));
  }
  const body = random.oneIn(2) ? [...statements] : [...statements].reverse();
  const text = `${random.oneIn(8) ? "" : HEAD}${body.join("\n")}\n`;
  return {
    file,
    options: { ...options, topLevel: random.oneIn(2) },
    text: random.oneIn(10) ? text.replaceAll("\n", "\r\n") : text,
    spare: [...PLAIN, ...own],
  };
}
