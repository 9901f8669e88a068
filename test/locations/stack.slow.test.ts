// The route through the return address, and `resolveSource`.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import {
  appTree,
  builtApp,
  linesOf,
  placeOf,
  printedBy,
  rebuild,
  VARIANTS,
} from "../support/built.js";
import { Scratch } from "../support/project.js";

const IMPORT = 'import { callerSrc, resolveSource, returnAddress, src } from "srcd";\n';
const UNKNOWN = "<unknown>:0:0";
const METHOD = `${IMPORT}const logger = { where: () => callerSrc() };

console.log(String(logger.where()));`;
const METHOD_AT = "src/main.ts:4:27";

describe.each(VARIANTS)("%s", (_, options) => {
  test("depth counts the frames that the program wrote", async () => {
    const main = `${IMPORT}import { EventEmitter } from "node:events";
const name = (depth) => callerSrc(depth).fnName;
async function inner() { console.log([0, 1, 2, 3, 4, 5].map(name).join()); }
function listener() { [0].forEach(inner); }
async function outer() { new EventEmitter().on("x", listener).emit("x"); }
outer();
console.log([-1, 1.5, NaN, 1e9].map(name).join());`;
    expect(await printedBy({ "src/main.ts": main }, options)).toEqual([
      "name,inner,listener,outer,<module>,<unknown>",
      "<unknown>,<unknown>,<unknown>,<unknown>",
    ]);
  });

  test("a caller that has left the stack is unknown", async () => {
    const main = `${IMPORT}const show = (at = callerSrc()) => console.log(JSON.stringify(at));
async function resumed() { await 0; show(callerSrc()); }
(async () => { await resumed(); await Promise.resolve().then(show); setTimeout(show); })();`;
    const printed = await printedBy({ "src/main.ts": main }, options);
    expect(printed.map((line) => JSON.parse(line))).toMatchObject(
      Array(3).fill({ file: "<unknown>", line: 0 }),
    );
  });

  test("a helper of the compiler's is passed over, and no frame with it", async () => {
    const main = `${IMPORT}const show = () => console.log(callerSrc().line);
async function* generate(at = callerSrc()) { console.log(at.fnName); }
function decorate() { class A { @show method() {} } }
function start() { generate.call(null).next(); }
function main() { decorate(); start(); }
main();`;
    const settings = { ...options, experimentalDecorators: true };
    expect(await printedBy({ "src/main.ts": main }, settings)).toEqual(["4", "start"]);
  });

  test("decorators and fields keep their places when they move out of their class", async () => {
    const main = `${IMPORT}const calls = [(_: number) => (console.log(String(callerSrc())), () => {})];
const at: any = calls.pop();
@at(6) class A {
  static early = at(1);
  late = at(7)
  @at(2) field = [src(), at(8)];
  @at(3) method(@at(4) a: number,
    @at(5) b: string) {}
}
console.log(String(new A().field[0]));`;
    const settings = { ...options, experimentalDecorators: true, useDefineForClassFields: false };
    const calls = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => `at(${n})`);
    expect(await printedBy({ "src/main.ts": main }, settings)).toEqual(
      [...calls, "src()"].map((call) => `src/main.ts:${placeOf(main, call)}`),
    );
  });
});

test("a logger behind two wrappers names the user's line", async () => {
  const main = `${IMPORT}const write = (at = callerSrc()) => console.log(String(at));
const level = (at = callerSrc()) => write(at);
const forwarding = { info: (at = callerSrc()) => level(at) };
const deepest = () => write(callerSrc(3));
const between = () => deepest();
const counting = { warn: () => between() };
forwarding.info();
counting.warn();`;
  expect(await printedBy({ "src/main.ts": main })).toEqual([
    "src/main.ts:8:12",
    "src/main.ts:9:10",
  ]);
});

test("code from `eval` has no place", async () => {
  const main = `${IMPORT}globalThis.where = () => callerSrc() + " " + returnAddress();
console.log((0, eval)("where()"));`;
  expect(await printedBy({ "src/main.ts": main })).toEqual([`${UNKNOWN} <unknown>`]);
});

test.each([
  ["as Node has them", "", METHOD_AT],
  ["a limit of 0", "Error.stackTraceLimit = 0;", METHOD_AT],
  ["a hook", 'Error.prepareStackTrace = () => { throw "called"; };', METHOD_AT],
  ["neither", "delete Error.prepareStackTrace; delete Error.stackTraceLimit;", METHOD_AT],
  ["frozen", "Object.freeze(Error);", UNKNOWN],
])("Error's settings are left as found: %s", async (_, setUp, expected) => {
  const check = `${setUp}
const settings = () => ["prepareStackTrace", "stackTraceLimit"].map((key) => Object.getOwnPropertyDescriptor(Error, key));
const before = settings();
process.on("exit", () => require("assert").deepStrictEqual(settings(), before));`;
  const scratch = await builtApp({ "src/main.ts": METHOD, "check.cjs": check });
  expect(await linesOf(scratch.node("-r", "./check.cjs", "dist/main.js"))).toEqual([expected]);
});

describe("maps", () => {
  test.each([{}, { inlineSourceMap: true }, { sourceRoot: "https://example.com/src" }])(
    "are found with %j, with Node's support or without, and under run",
    async (options) => {
      const scratch = await builtApp({ "src/main.ts": METHOD }, options);
      const runs = [
        scratch.node("dist/main.js"),
        scratch.node("--enable-source-maps", "dist/main.js"),
        scratch.srcd("run", "src/main.ts"),
      ];
      expect(await Promise.all(runs.map(linesOf))).toEqual(Array(3).fill([METHOD_AT]));
    },
  );

  test.each([
    ["missing", () => undefined],
    ["cut short", (map) => map.slice(0, -9)],
    ["empty of srcd's fields", (map) => JSON.stringify({ ...JSON.parse(map), x_srcd: {} })],
    ["of other code", (_, older) => older],
  ])("that are %s give no line", async (_, damage) => {
    const scratch = await builtApp({ "src/main.ts": `\n\nvoid 0;${METHOD}` });
    const older = scratch.read("dist/main.js.map");
    scratch.write({ "src/main.ts": METHOD });
    await rebuild(scratch.root);
    const map = damage(scratch.read("dist/main.js.map"), older);
    if (map) scratch.write({ "dist/main.js.map": map });
    else scratch.remove("dist/main.js.map");
    for (const flags of [[], ["--enable-source-maps"]]) {
      expect(await linesOf(scratch.node(...flags, "dist/main.js"))).toEqual([UNKNOWN]);
    }
  });

  test.each([[[]], [["--enable-source-maps"]]])(
    "of a later build are not used for the code that was loaded: %j",
    async (flags) => {
      const library = `${IMPORT}const where = () => String(callerSrc());
export const first = () => where();
export const second = () => where();`;
      const options = { module: "commonjs" };
      const later = await builtApp({ "src/a.ts": `void 0;\n${library}` }, options);
      const scratch = await builtApp({ "src/a.ts": library }, options);
      const program = (before: string) => `const old = require("./dist/a.js");
${before}
fs.cpSync(${JSON.stringify(later.path("dist"))}, "dist", { recursive: true });
delete require.cache[require.resolve("./dist/a.js")];
console.log(require("./dist/a.js").second(), old.second());`;
      const run = (before: string) => linesOf(scratch.node(...flags, "-e", program(before)));
      expect(await run("")).toEqual([`src/a.ts:5:29 ${UNKNOWN}`]);
      // A map that was read in time stays with its code.
      await rebuild(scratch.root);
      expect(await run("old.first();")).toEqual(["src/a.ts:5:29 src/a.ts:4:29"]);
    },
  );

  test("are found after a checkout has turned line ends into CRLF", async () => {
    const scratch = await builtApp({ "src/main.ts": METHOD });
    scratch.write({ "dist/main.js": scratch.read("dist/main.js").replaceAll("\n", "\r\n") });
    expect(await linesOf(scratch.node("dist/main.js"))).toEqual([METHOD_AT]);
  });
});

test.each(VARIANTS.slice(0, 2))("a published package names its caller: %s", async (_, options) => {
  const library = await builtApp(
    {
      "package.json": {
        name: "checks",
        type: "module" in options ? "commonjs" : "module",
        main: "dist/index.js",
      },
      "src/index.ts": `${IMPORT}export function where(at = callerSrc()) {
  return [at.module, at, at.fnName, resolveSource(at), resolveSource({ ...src() })].join(" ");
}`,
    },
    options,
  );
  const user =
    'import { where } from "checks";\nfunction main() {\n\n  console.log(where());\n}\nmain();';
  const scratch = await builtApp({ "src/main.ts": user, "plain.js": user });
  library.remove("src");
  fs.cpSync(library.root, scratch.path("node_modules/checks"), { recursive: true });
  const own = scratch.path("node_modules/checks/src/index.ts");
  const answer = (file: string) => [`app ${file}:4:15 main ${scratch.path(file)} ${own}`];
  expect(await linesOf(scratch.node("dist/main.js"))).toEqual(answer("src/main.ts"));
  expect(await linesOf(scratch.srcd("run", "src/main.ts"))).toEqual(answer("src/main.ts"));
  expect(await linesOf(scratch.node("plain.js"))).toEqual(answer("plain.js"));
});

describe("code that srcd did not compile", () => {
  const body = `
const given = (at = callerSrc()) => at;
class Job {
  constructor() {
    show(src(), this.run());
  }
  run() { return given(); }
}
function show(...all) { for (const at of all) console.log(JSON.stringify(at)); }
new Job();
show(src());
const here = () => src();
console.log(here() === here(), (() => returnAddress())(), resolveSource({ ...src() }));`;

  test.each([
    ["lib/a.mjs", IMPORT.trim()],
    ["lib/a.cjs", 'const { callerSrc, resolveSource, returnAddress, src } = require("srcd");'],
  ])("is answered from the stack: %s", async (file, head) => {
    const scratch = new Scratch({ "package.json": { name: "app" }, [file]: head + body });
    scratch.link("srcd");
    const at = (fnName, line, column, lineInFunction) =>
      JSON.stringify({ module: "app", file, fnName, line, column, lineInFunction });
    expect(await linesOf(new Scratch().node("--no-warnings", scratch.path(file)))).toEqual([
      at("Job.constructor", 5, 10, 1),
      at("Job.run", 7, 18, 0),
      at("<module>", 11, 6, 10),
      `true ${file}:13:55 ${scratch.path(file)}`,
    ]);
  });

  test("follows another compiler's map where Node has loaded it", async () => {
    const main = `${IMPORT}\ninterface Gone {}\nfunction f() {\n\n  return src();\n}\nconsole.log(f() + " " + f().lineInFunction);`;
    const { transformSync } = await import("esbuild");
    const { code } = transformSync(main, {
      loader: "ts",
      sourcemap: "inline",
      sourcefile: "../src/a.ts",
    });
    const scratch = new Scratch({ "package.json": { type: "module" }, "out/a.js": code });
    scratch.link("srcd");
    expect(await linesOf(scratch.node("--enable-source-maps", "out/a.js"))).toEqual([
      `src/a.ts:${placeOf(main, "src()")} 2`,
    ]);
  });

  test("loads nothing but the runtime", async () => {
    const scratch = new Scratch({
      "hooks.mjs": `import { writeSync } from "node:fs";
export const load = (url, context, next) => (writeSync(1, url + "\\n"), next(url, context));`,
      "a.mjs": `import { register } from "node:module";
register("./hooks.mjs", import.meta.url);
await import("srcd");`,
    });
    scratch.link("srcd");
    const loaded = await linesOf(scratch.node("--no-warnings", "a.mjs"));
    expect(loaded.filter((url) => !url.includes("/dist/runtime/"))).toEqual([
      expect.stringMatching(/\/dist\/index\.js$/),
    ]);
  });
});

describe("resolveSource", () => {
  const within = (folder: string, tree: object) =>
    Object.fromEntries(Object.entries(tree).map(([file, text]) => [`${folder}/${file}`, text]));

  async function monorepo(names: string[]) {
    const index = `${IMPORT}export const here = () => src();`;
    const main = `${IMPORT}import { here as a } from "../../a/dist/index.js";
import { here as b } from "../../b/dist/index.js";
for (const at of [a(), b(), JSON.parse(JSON.stringify(b()))]) {
  try { console.log(resolveSource(at)); } catch (error) { console.log(error.message); }
}`;
    const scratch = new Scratch({
      ...within("repo/a", appTree({ "src/index.ts": index }, {}, names[0])),
      ...within("repo/b", appTree({ "src/index.ts": index }, {}, names[1])),
      ...within("repo/c", appTree({ "src/index.ts": main }, {}, "c")),
    });
    for (const folder of "abc") await rebuild(scratch.path(`repo/${folder}`));
    return scratch;
  }

  test("tells files of one name apart, from any folder, after a move", async () => {
    const scratch = await monorepo(["a", "b"]);
    scratch.move("repo", "moved é #1");
    expect(await linesOf(new Scratch().node(scratch.path("moved é #1/c/dist/index.js")))).toEqual(
      [..."abb"].map((folder) => scratch.path(`moved é #1/${folder}/src/index.ts`)),
    );
  });

  test("refuses a copy that two packages could own", async () => {
    const scratch = await monorepo(["same", "same"]);
    expect(await linesOf(scratch.node("repo/c/dist/index.js"))).toEqual([
      scratch.path("repo/a/src/index.ts"),
      scratch.path("repo/b/src/index.ts"),
      expect.stringContaining('several packages are named "same"'),
    ]);
  });

  test("works with outDir outside the package, and under run", async () => {
    const main = `${IMPORT}const fromStack = () => callerSrc();
(() => console.log(resolveSource(src()), resolveSource(fromStack())))();`;
    const scratch = await builtApp({ "src/main.mts": main }, { outDir: "../out" });
    const expected = [Array(2).fill(scratch.path("src/main.mts")).join(" ")];
    expect(await linesOf(scratch.node("../out/main.mjs"))).toEqual(expected);
    expect(await linesOf(scratch.srcd("run", "src/main.mts"))).toEqual(expected);
  });

  test("throws for an unknown caller, and for a package that is not loaded", async () => {
    const main = `${IMPORT}for (const at of [callerSrc(), { module: "other", file: "a.ts" }]) {
  try { resolveSource(at); } catch (error) { console.log(error.message); }
}`;
    expect(await printedBy({ "src/main.ts": main })).toEqual([
      'srcd: cannot tell where "<unknown>" is: the caller was not known.',
      'srcd: cannot tell where "a.ts" is: the package "other" is not loaded, or is in a bundle.',
    ]);
  });
});
