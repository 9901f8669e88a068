// Random programs of calls. Each callee reports its caller by both routes. The oracle is V8 itself,
// running the same text with its types blanked and no compiler or map in between.
import { expect, test } from "vitest";
import { builtApp, linesOf, VARIANTS } from "../support/built.js";
import { Scratch } from "../support/project.js";
import { forSeeds, type Random } from "../support/random.js";

/** `«…»` is a type, and `·` is a place for white space or a comment. */
const REPORT = "report(id, at, callerSrc());";
const HEAD = `import { callerSrc } from "srcd";\n`;
const LIBRARY = `${HEAD}
export function plain«<T>»(id«: T», at = callerSrc()) { ${REPORT} }
export function late(id, skipped«?», at = callerSrc(), after«?») { ${REPORT} }
export const arrow = (id, at = callerSrc()) => { ${REPORT} };
export async function promised(id, at = callerSrc()) { ${REPORT} }
export class Thing«<T>» {
  constructor(id, at = callerSrc()) { if (id !== undefined) ${REPORT} }
  static make(id, at = callerSrc()) { ${REPORT} }
  method(id, at = callerSrc()) { ${REPORT} }
  async later(id, at = callerSrc()) { ${REPORT} }
  field = (id, at = callerSrc()) => { ${REPORT} };
  chain(id, at = callerSrc()) { if (id !== undefined) ${REPORT} return this; }
}
export const literal = {
  method(id, skipped«?», at = callerSrc()) { ${REPORT} },
  property: function (id, at = callerSrc()) { ${REPORT} },
  plain,
};
literal.assigned = (id, at = callerSrc()) => { ${REPORT} };
export default function (id, at = callerSrc()) { ${REPORT} }
`;
const BARREL = `export * from "./library.js";
export { plain as renamed } from "./library.js";
export * as inner from "./library.js";
`;
const PRELUDE = `${HEAD}import unnamed, { plain, late, arrow, promised, Thing, literal } from "./library.js";
import { renamed as alias, inner } from "./barrel.js";
import * as all from "./barrel.js";
function local(id, at = callerSrc()) { ${REPORT} }
const thing = new Thing(), held = plain, make = () => plain, list = [plain];
const box = { thing, Thing, get got() { return thing; }, bound: { method: thing.method.bind(thing) } };
`;

const STATIC = [
  "local·(·ID·)",
  "plain·(·ID·,·)",
  "plain«<number>»(ID)",
  "late(ID)",
  "late(ID,·0)",
  "arrow·(ID)",
  "promised·(ID)",
  "unnamed(ID)",
  "alias·(ID)",
  "all·.·plain·(ID)",
  "inner·.·arrow(ID)",
  "all.inner·.·late(ID)",
  "Thing·.·make·(ID)",
  "all.Thing.make(ID)",
  "new ·Thing·(ID)",
  "new ·all·.·Thing«<number>»(ID)",
  "thing·.·method·(·ID·,·)",
  "thing«!»·.·later(ID)",
  "thing·?.·method(ID)",
  "thing·.·method·?.·(ID)",
  "box·?.·thing·.·method(ID)",
  'box·?.·["thing"]·?.·field«<number>»(ID)',
  "box?.thing«!».chain()·.·chain(ID)·.·chain",
  "box.thing?.chain?.()·?.·method(ID)",
  "box·.·got·.·field(ID)",
  "box.Thing·.·make(ID)",
  "new Thing()·.·method(ID)",
  "(thing« as any»)·.·method(ID)",
  "literal·.·method(ID)",
  "literal.method(ID,·() => {})",
  "literal·.·property(ID)",
  "literal·.·plain(ID)",
  "literal·.·assigned(ID)",
  "all?.literal.plain(ID)",
  "new (class extends Thing { run() {·super·.·method(ID);·} })().run()",
  "new (class extends Thing { run() {·this·.·method(ID);·} })().run()",
];
const DYNAMIC = [
  "box.bound·.·method(ID)",
  "thing·.·method(...[ID])",
  "thing.method·.·call(thing, ID)",
  "held·(ID)",
  "plain·.·call(null,·ID)",
  "plain.apply(null, [ID])",
  "plain·(...[ID])",
  "plain(ID,·undefined)",
  "Reflect·.·apply(plain, null, [ID])",
  "Reflect.construct(Thing, [ID])",
  "new Map([[undefined, ID]]).forEach(plain)",
  "all?.arrow(ID)",
  "plain«!»(ID)",
];
/** V8 points at the `(`. In lowered code TypeScript's map has only the end of the callee. */
const NAMELESS = [
  "make()·(ID)",
  "list[0]·(ID)",
  'thing["method"]·(ID)',
  "(held« as any»)(ID)",
  "(0, plain)·(ID)",
  "plain.bind(null)(ID)",
  "plain·?.·(ID)",
];

const STATEMENTS = [
  "CALL;",
  "void [1,·CALL];",
  "void `é😀\n${CALL}`;",
  "if (thing)·CALL;",
  "void {·key:·CALL·};",
  "{ const value«: unknown» =·CALL; }",
  "for (const each of list)·CALL;",
  "void (thing.none ??·CALL);",
  "try { throw 0; } catch {·CALL; }",
];

/** Code around some statements, and the `fnName` inside it. */
const FUNCTIONS = [
  ["BODY", "<module>"],
  ["function fN·()«: void»·{·BODY·} fN();", "fN"],
  ["const fN = (a«?: number») =>·{·BODY·}; fN();", "fN"],
  ["async function fN()·{·BODY·} fN();", "fN"],
  ["async function fN()·{ await 0;·BODY·} fN();", "fN"],
  ["function* fN()·{·BODY·} fN().next();", "fN"],
  ["async function* fN()·{·BODY·} fN().next();", "fN"],
  ["function fN() {·list.forEach(() =>·{·BODY·});·} fN();", "fN.<anonymous>"],
  ["list.forEach(function ()·{·BODY·});", "<anonymous>"],
  ["class CN {·run()·{·BODY·}·} new CN().run();", "CN.run"],
  ["class CN {·constructor()·{·BODY·}·} new CN();", "CN.constructor"],
  ["class CN {·async run()·{·BODY·}·} new CN().run();", "CN.run"],
  ["class CN {·get size()·{·BODY·}·} new CN().size;", "CN.size"],
  ["class CN {·#run()·{·BODY·}·go() { this.#run(); } } new CN().go();", "CN.#run"],
  ["class CN {·run = () =>·{·BODY·};·} new CN().run();", "CN.run"],
  ["const oN = {·run()·{·BODY·}·}; oN.run();", "run"],
];

const TRIVIA = [
  "",
  "",
  "",
  "",
  " ",
  "\n",
  "\r\n\t",
  "/* é😀 */",
  "/*\r\n*/",
  "// note\n",
  "\u2028",
];

function randomProgram(random: Random, isLowered: boolean) {
  const calls: { shape: string; fnName: string }[] = [];
  // Every shape is in every program, in an order and company of its own.
  const shapes = [...STATIC, ...DYNAMIC, ...NAMELESS];
  let text = PRELUDE;
  for (let n = 0; shapes.length > 0; n++) {
    const [around, fnName] = random.pick(FUNCTIONS).map((each) => each.replaceAll(/N\b/g, `${n}`));
    const body = shapes.splice(random.below(shapes.length), 1 + random.below(3)).map((shape) => {
      const own = shape.includes("run() {") ? "<anonymous>.run" : fnName;
      const id = calls.push({ shape, fnName: own }) - 1;
      let call = shape.replace("ID", String(id));
      if (isLowered && NAMELESS.includes(shape)) call = call.replaceAll("·", "");
      return random.pick(STATEMENTS).replace("CALL", () => call);
    });
    text += `${around.replace("BODY", () => body.join("·"))}·`;
  }
  return { calls, text: text.replaceAll("·", () => random.pick(TRIVIA)) };
}

const typed = (text: string) => text.replace(/[«»]/g, "");
const blanked = (text: string) => text.replace(/«(.*?)»/g, (_, type) => " ".repeat(type.length));

const RUNNER = `globalThis.report = (id, at, fromStack) =>
  console.log(JSON.stringify({ id, at, fromStack, isStatic: at !== fromStack }));`;

const ORACLE = `export function callerSrc() {
  Error.prepareStackTrace = (_, frames) => frames.filter((frame) => frame.getFileName());
  const frame = new Error().stack[2];
  const line = frame.getLineNumber();
  return { line, column: frame.getColumnNumber(), lineInFunction: line - frame.getEnclosingLineNumber() };
}`;

async function reports(scratch: Scratch, entry: string) {
  scratch.write({ "runner.cjs": RUNNER });
  const lines = await linesOf(scratch.node("-r", "./runner.cjs", entry));
  return lines.map((line) => JSON.parse(line)).sort((a, b) => a.id - b.id);
}

test.each(VARIANTS)("both routes agree with V8: %s", { timeout: 3_600_000 }, (_, options) =>
  forSeeds(4, async (random) => {
    const isLowered = "target" in options;
    const { calls, text } = randomProgram(random, isLowered);
    const sources = (extension: string, form: typeof typed) => ({
      [`src/main.${extension}`]: form(text),
      [`src/library.${extension}`]: form(LIBRARY),
      [`src/barrel.${extension}`]: BARREL,
    });
    const oracle = new Scratch({
      ...sources("js", blanked),
      "package.json": { type: "module" },
      "node_modules/srcd/package.json": { type: "module", main: "index.js" },
      "node_modules/srcd/index.js": ORACLE,
    });
    const expected = await reports(oracle, "src/main.js");
    const actual = await reports(await builtApp(sources("ts", typed), options), "dist/main.js");

    expect(actual.map(({ id }) => id)).toEqual([...calls.keys()]);
    calls.forEach(({ shape, fnName }, id) => {
      const location = { module: "app", file: "src/main.ts", fnName, ...expected[id].at };
      if (isLowered && NAMELESS.includes(shape)) location.column = expect.any(Number);
      const isStatic = STATIC.includes(shape);
      const context = `${shape} in ${typed(text).split(/\r\n?|[\n\u2028]/)[location.line - 1]}`;
      expect.soft(actual[id], context).toEqual({ id, at: location, fromStack: location, isStatic });
    });
  }),
);
