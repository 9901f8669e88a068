// Offers must change nothing but the location. The oracle is the same program on plain Node, with
// the `srcd` package answering from V8's stack.
import { once } from "node:events";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { build } from "../../dist/daemon/build.js";
import { watch } from "../../dist/daemon/watch.js";
import { appTree, builtApp, linesOf, printedBy, VARIANTS } from "../support/built.js";
import { settles } from "../support/daemon.js";
import { Scratch } from "../support/project.js";

const PROGRAM = `import { callerSrc } from "srcd";
const say = (...values) => console.log(JSON.stringify(values));
const attempt = (action) => { try { action(); } catch (error) { say(error.name, error.message); } };
class Logger {
  info(message, at = callerSrc()) { say(message, at.line, at.column, this instanceof Logger); return this; }
  field = (at = callerSrc()) => at.line;
  static { const { info } = this.prototype; this.prototype.original = info; }
}
const logger = new Logger();
const other = { info(...all) { say(all.length, all.map((each) => each?.name), this === other); return other; } };
other.info(); other.info(() => {}); other.info(class {});
say(logger.field.name, logger.info.name, Object.keys(logger.info), Object.keys(Logger.prototype));

const wrapper = { info(message) {
  return logger.original.call(logger, message);
} };
wrapper.info("the wrapper is the caller");
const proxied = { info: new Proxy(logger.info, { apply: (target, _, all) => say(all.length) }) };
proxied.info("a proxy");
const copied = { info: Object.defineProperties((...all) => say(all.length), Object.getOwnPropertyDescriptors(logger.info)) };
copied.info("a copy");
const remote = (path) => new Proxy(() => {}, { get: (_, key) => remote(path + "." + key), apply: (_, __, all) => say(path, all) });
remote("api").user.info("a proxy for everything");
const keys = [];
const record = (answer) => ({ get: (_, key) => (typeof key === "string" && keys.push(key), answer()) });
const itself = new Proxy(() => {}, record(() => itself));
const object = new Proxy({}, record(() => object));
itself.users.info(1); ({ info: new Proxy(() => {}, record(() => object)) }).info(1);
say(keys);
const sent = [() => globalThis.sink.info("as text"), function (to) { return to?.info(1, 2).length; }];
globalThis.sink = { info(...all) { say(all, this === globalThis.sink); return all; } };
say(sent.map((each) => (0, eval)("(" + each + ")")(globalThis.sink)));
const overridden = { info(at = callerSrc()) {}, ...{ info: (...all) => say(all.length) } };
overridden.info();
const odd = { info(message, at = callerSrc()) { say(message, at.line, at.column); } };
odd.info.call = () => say("never called");
odd.info("has a call of its own");

const counted = { get info() { say("getter"); logger.info("in the getter"); return logger.info; } };
(say("receiver"), counted).info((say("argument"), logger.info("in an argument"), "once"));
function recurse(depth) { return (depth % 2 ? logger : other).info(depth > 0 ? typeof recurse(depth - 1) : 0); }
recurse(3);
function* paused(target) { target.info(yield); }
const [first, second] = [paused(logger), paused(other)];
first.next(); second.next(); first.next("first"); second.next("second");

const none = null;
say(none?.info(say("skipped")).info().x, other.missing?.a.info(say("skipped")), ({}).info?.(say("skipped")).x);
say(delete other?.info().x, (other?.info().info)() === other, other.info?.().info() === other);
attempt(() => none.info(say("skipped")));
attempt(() => say.info(say("evaluated")));
attempt(() => other.info().x.info());
const arrows = [1, 2].map((each) => logger.info(each) && ((x) => other.info(x))(each))
logger.info("no semicolon above")
switch (logger.info("discriminant")) { case logger.info("case"): logger.info("clause"); }
label: for (const each of [logger.info("head")]) if (each) continue label;
export const exported = logger.field(), later = ((given = logger.field()) => given)();
say(exported, later, new (class { line = logger.field(); })().line);
export default logger.info("default");
`;

test.each(VARIANTS)("a program behaves as on plain Node: %s", async (_, options) => {
  const oracle = new Scratch({ "package.json": { type: "module" }, "main.js": PROGRAM });
  oracle.link("srcd");
  const expected = await linesOf(oracle.node("main.js"));
  expect(await printedBy({ "src/main.ts": PROGRAM }, options)).toEqual(expected);
});

const DECORATED = `import { callerSrc } from "srcd";
const keep = (..._: any[]): any => {};
const wrap = (_: any, __: string, { value }: any): any => ({
  value(this: unknown, ...all: unknown[]) { return [all.length, value.apply(this, all)].join(); },
});
@keep class Service {
  constructor(@keep private name?: string) {}
  @keep kept(at = callerSrc()) { return at.line; }
  @wrap wrapped(at = callerSrc()) { return at.line; }
  static make(at = callerSrc()) { return at.line; }
}
namespace Space { export const line = new Service().kept(); }
console.log(Space.line, Service.make(), new Service().wrapped());
`;

test.each(["es2022", "es2017"])(
  "legacy decorators keep the table, unless they wrap: %s",
  async (target) => {
    const options = { target, experimentalDecorators: true, sourceMap: false };
    expect(await printedBy({ "src/main.ts": DECORATED }, options)).toEqual(["12 13 0,0"]);
  },
);

const CLASSES = `import { callerSrc } from "srcd";
class Base {
  constructor(public first: number) {}
  #own(at = callerSrc()) { return at.line; }
  check(at = callerSrc()) { return [at.line, (() => this.#own())()].join(); }
}
const probe = { line: (at = callerSrc()) => at.line };
class Derived extends Base {
  constructor(public second = 0) {
    super(probe.line())
    console.log(this.first, this.check());
  }
  async [Symbol.for("later")]() { console.log(await super.check()); }
}
(new Derived() as any)[Symbol.for("later")]();
`;

test.each(VARIANTS)("private methods and rebuilt classes need no map: %s", async (_, options) => {
  const printed = await printedBy({ "src/main.ts": CLASSES }, { ...options, sourceMap: false });
  expect(printed).toEqual(["10 11,5", "13,5"]);
});

/** The caller imports nothing of the logger, and runs first. */
const APART = {
  "src/main.ts": `import { work } from "./work.js";\nwork((await import("./z.js")).logger);\n`,
  "src/work.ts": `export function work(logger: any) {\n  console.log(logger.info());\n}\n`,
  "src/z.ts": `export const logger = { info: (at?: any) => "none" };\n`,
};
const TAKING = `import { callerSrc } from "srcd";
export const logger = { info(at = callerSrc()) { return [at.line, arguments.length].join(); } };
`;

test("the cache follows a method that comes and goes, in a build and under `srcd run`", async () => {
  const scratch = new Scratch(appTree(APART));
  for (const [text, printed] of [
    [APART["src/z.ts"], "none"],
    [TAKING, "2,1"],
    [APART["src/z.ts"], "none"],
  ]) {
    scratch.write({ "src/z.ts": text });
    await build({ root: scratch.root, cache: true }, () => {});
    expect(scratch.read("dist/work.js").includes("__srcd")).toBe(text === TAKING);
    expect(await linesOf(scratch.node("dist/main.js"))).toEqual([printed]);
    expect(await linesOf(scratch.srcd("run", "src/main.ts"))).toEqual([printed]);
  }
});

const LIBRARY = {
  "src/index.ts": `export * from "./check.js";\nexport * as all from "./check.js";\n`,
  "src/check.ts": `import { callerSrc } from "srcd";
export const check = (_?: unknown, at = callerSrc()) => at.line;
export class Checker {
  line: number;
  constructor(at = callerSrc()) { this.line = at.line; }
  verify(at = callerSrc()) { return at.line; }
}
`,
};
const USER = {
  "src/barrel.ts": `export { check as forwarded } from "lib";\n`,
  "src/main.ts": `import { check, all, Checker } from "lib";
import { check as deep } from "lib/parts/check";
import { forwarded } from "./barrel.js";
console.log(check(), all.check(), deep(), forwarded(), new all.Checker().line, new Checker().verify());
`,
};

test("a method is found wherever its file first mentions the intrinsic, and in UTF-16", async () => {
  const padding = " ".repeat(256 * 1024 - TAKING.indexOf("callerSrc") - 4);
  const renamed = TAKING.replace("callerSrc }", "callerSrc as c }").replace("callerSrc()", "c()");
  for (const contents of [padding + renamed, Buffer.from(`\uFEFF${TAKING}`, "utf16le")]) {
    const scratch = new Scratch(appTree({ ...APART, "src/z.ts": contents }));
    await build({ root: scratch.root }, () => {});
    expect(await linesOf(scratch.node("dist/main.js"))).toEqual(["2,1"]);
  }
});

test("a watcher keeps callers and declarations equal to a clean build's", async () => {
  const manifest = { type: "module", main: "dist/z.js", srcd: { locations: "dist/a.srcd.json" } };
  const scratch = new Scratch(appTree({ ...APART, "package.json": manifest }));
  const daemon = watch({ root: scratch.root });
  onTestFinished(() => daemon.close());
  await once(daemon, "ready");
  const methodsAfter = async (save: () => void) => {
    save();
    const outputs = await settles(scratch);
    return [JSON.parse(outputs["a.srcd.json"]).methods, "work.srcd.js" in outputs];
  };
  const [taking, plain] = [
    [{ info: [[0]] }, true],
    [{}, false],
  ];
  expect(await methodsAfter(() => scratch.write({ "src/z.ts": TAKING }))).toEqual(taking);
  expect(await methodsAfter(() => scratch.remove("src/z.ts"))).toEqual(plain);
  expect(await methodsAfter(() => scratch.write({ "src/new.ts": TAKING }))).toEqual(taking);
});

async function installed(srcd: object | undefined, options: object) {
  const manifest = {
    name: "lib",
    type: "module",
    exports: {
      ".": { types: "./dist/index.d.ts", default: "./dist/index.js" },
      "./parts/*": "./dist/*.js",
    },
    srcd,
  };
  const library = await builtApp({ ...LIBRARY, "package.json": manifest });
  const own = { name: "app", type: "module", dependencies: { lib: "1" } };
  const app = new Scratch(appTree({ ...USER, "package.json": own }, options));
  fs.cpSync(library.root, app.path("node_modules/lib"), { recursive: true });
  const run = async () => {
    await build({ root: app.root, cache: true }, () => {});
    return linesOf(app.node("dist/main.js"));
  };
  return { app, run };
}

test("a package that declares its locations gives its users the table", async () => {
  const file = "./dist/locations.srcd.json";
  const { app, run } = await installed({ locations: file }, { sourceMap: false });
  expect(await run()).toEqual(["4 4 4 4 4 4"]);
  // With no map, the stack route has no line to give.
  const damaged = {
    version: 1,
    modules: { ".": { check: { "": [1e9] } } },
    methods: { verify: [["0);"]] },
  };
  for (const contents of [{ version: 2 }, "{", damaged]) {
    app.write({ [`node_modules/lib/${file}`]: contents });
    expect(await run()).toEqual(["0 0 0 0 0 0"]);
  }
});

test("a package that declares nothing finds its callers from the stack", async () => {
  expect(await (await installed(undefined, {})).run()).toEqual(["4 4 4 4 4 4"]);
});

test("declarations are not written over another kind of file", async () => {
  const scratch = new Scratch(
    appTree({ ...LIBRARY, "package.json": { srcd: { locations: "dist/index.js" } } }),
  );
  await expect(build({ root: scratch.root }, () => {})).rejects.toThrow("ends in .srcd.json");
});
