// Live code means what the language says, as loaded and as patched. Plain Node is the oracle.
import { describe, expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { freshAnswer } from "../support/live-oracle.js";

/** Each is a parameter list and a body. `«»` is a number that the test changes. */
const CASES = [
  ["", "return [«», arguments.length]"],
  ["a, b", "return [«», a, b]"],
  ["a, b = 2, c", "return [«», a, b, c]"],
  ["...rest", "return [«», rest]"],
  ["{ a = 1 } = {}, [b] = [2], ...[c]", "return [«», a, b, c]"],
  [
    "cb = () => 1, Type = class {}, fn = (function () {})",
    "return [«», cb.name, Type.name, fn.name]",
  ],
  ["{ cb = () => 1 } = {}", "return [«», cb.name]"],
  ["a = b, b = 1", "return [«», a]"],
  ["a = a", "return [«», a]"],
  ["get = () => a, a = 1", "a = 5; return [«», get()]"],
  [
    "a = order.push('default')",
    "function inner() { return «»; } return [inner(), order.splice(0)]",
  ],
  ["a = 1", "a = 2; return [«», arguments[0]]"],
];

/** Their parameters need a scope of their own, so they cannot hand over in time, and restart. */
const UNPATCHABLE = [
  ["get = () => x", "var x = 2; return get()"],
  ["a = 1, get = () => a", "var a = 2; return [a, get()]"],
];

const FORMS = [
  "(() => { function f(P) { B } return f; })()",
  "function (P) { B }",
  "function named(P) { B }",
  "async function (P) { B }",
  "(P) => { B }",
  "async (P) => { B }",
  "({ method(P) { B } }).method",
  "({ async method(P) { B } }).method",
  "(class { static method(P) { B } }).method",
  "(class extends Object { #own = 1; method(P) { B } }).prototype.method",
];

function programOf(version: number) {
  const functions = FORMS.flatMap((form) =>
    [...CASES, ...UNPATCHABLE]
      .filter(([, body]) => !(form.endsWith("=> { B }") && body.includes("arguments")))
      .map(([parameters, body]) =>
        form.replace("P", parameters).replace("B", body.replace("«»", String(version))),
      ),
  );
  return `let x = 1;
const order: string[] = [];
const all: any[] = [
${functions.map((each) => `  ${each},\n`).join("")}  function* (a, b = 2) { yield [${version}, a, b]; },
  async function* (...rest) { yield [${version}, rest]; },
  (a) => (b = a) => b + ${version},
  a => ({ a, version: ${version} }),
];
const top = (a) => [${version}, a];
class Made { constructor(public a = ${version}, { b } = { b: 1 }) {} set value(next = ${version}) { this.a = next; } }
async function outcome(call: () => any) {
  try {
    const result = await call();
    return result?.next ? (await result.next()).value : typeof result === "function" ? result() : result;
  } catch (error) {
    return (error as Error).name;
  }
}
export async function probe() {
  const rows: unknown[] = [Made.length, Object.assign(new Made(), { value: undefined })];
  for (const each of [...all, top]) {
    const shape = [each.name, each.length, each.constructor.name, "prototype" in each];
    rows.push([shape, await outcome(() => each()), await outcome(() => each(undefined, [7], 8))]);
  }
  return rows;
}
`;
}

describe.each(["module", "commonjs"])("in a package of type %s", (type) => {
  test("parameters, names and lengths are as on plain Node, for every form of function", async () => {
    const live = await LiveProgram.start(programOf(1), { type });
    expect(await live.ask()).toEqual(await freshAnswer({ "app.ts": programOf(1) }, type));
    expect(await live.save(programOf(2))).toMatchObject({ event: "patch" });
    expect(await live.ask()).toEqual(await freshAnswer({ "app.ts": programOf(2) }, type));
    expect((await live.edit("var x = 2", "var x = 3")).event).toBe("restart");
  });

  test("a default export that has no name is patched", async () => {
    const files = {
      "one.ts": 'export default () => "one";',
      "two.ts": 'export default function () { return "one"; }',
    };
    const app = `import one from "./one.js";\nimport two from "./two.js";\nexport const probe = () => [one(), two()];\n`;
    const live = await LiveProgram.start(app, { type, files });
    for (const file of Object.keys(files))
      expect((await live.editIn(file, '"one"', '"two"')).event).toBe("patch");
    expect(await live.ask()).toEqual(["two", "two"]);
  });

  test("a function in a cycle of imports can be called before its module has run", async () => {
    const files = {
      "early.ts": `import { hoisted } from "./app.js";\nexport const early = hoisted();\n`,
    };
    const app = `import { early } from "./early.js";\nimport { src } from "srcd";\nexport function hoisted(at = src()) { return at.line; }\nexport const probe = () => early;\n`;
    expect(await (await LiveProgram.start(app, { type, files })).ask()).toBe(3);
  });

  test("a library that reads the stack finds its caller's file and line, also after a patch", async () => {
    const caller = `exports.callers = () => {
  const saved = Error.prepareStackTrace;
  Error.prepareStackTrace = (_, frames) => frames;
  const frames = new Error().stack;
  Error.prepareStackTrace = saved;
  return frames.slice(1, 3).map((frame) => frame.getFileName().replace(/.*[\\\\/]/, "") + ":" + frame.getLineNumber());
};`;
    const app = `import { callers } from "caller";\nimport "source-map-support/register.js";\n\ninterface Erased {}\nfunction inner() { return [callers(), /app.ts:\\d+/.exec(new Error().stack!)![0]]; }\nexport function probe() { return [1, inner()]; }\n`;
    const live = await LiveProgram.start(app, {
      type,
      files: { "node_modules/caller/index.js": caller },
      links: ["source-map-support"],
    });
    expect(await live.ask()).toEqual([1, [["app.ts:5", "app.ts:6"], "app.ts:5"]]);
    await live.patch("{ return [callers", "{\n  0; return [callers", "[1,", "[2,");
    expect(await live.ask()).toEqual([2, [["app.ts:6", "app.ts:7"], "app.ts:6"]]);
  });
});

test("a patch that the program cannot apply restarts it, and is not blamed on the source", async () => {
  const live = await LiveProgram.start(
    "const value = { n: 1 };\nexport const probe = () => value.n;\n",
  );
  const { reason } = await live.edit("{ n: 1 }", "{ n: 2, m: (globalThis as any).missing.member }");
  expect(reason).toMatch(/^app\.ts changed, and could not be patched/);
  expect(live.all("error")).toEqual([]);
});
