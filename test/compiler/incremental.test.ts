// Incremental equals clean, over random edits of real code.
import ts from "typescript";
import { expect, test } from "vitest";
import { applyEdits, nodesOf, randomSaves } from "../support/edits.js";
import { memoryCompiler, realFile } from "../support/memory.js";
import { forSeeds } from "../support/random.js";

const HEADER = `import { src, callerSrc } from "srcd";
function check(value: unknown, at = callerSrc()) { return at; }
`;

const SERVICE = `import { Inject, type Shape, Store } from "./store.js";
import React from "react";
const BASE = 4;
export enum Level { Low = BASE, High }
export namespace Counter {
  export let count = 0;
  export function bump() { return ++count; }
}
@Inject()
export class Service extends Store {
  static instances = 0;
  private level: Level = Level.Low;
  constructor(@Inject() private readonly store: Store, shape: Shape) {
    super(store)
    Service.instances++;
  }
  @Inject() async load(level: Level): Promise<number> {
    const { a, ...rest } = await this.store.get?.(level) ?? {};
    return [a].map((each) => each + rest.length)[0];
  }
  *[Symbol.iterator]() { yield Service.name; }
  render = () => <ul title="a\\">{this.items.map((item) => <li key={item}>it's {item}</li>)}</ul>
}
let total = 0
export { total }
export const add = (n: number) => total += n
export default function () { return <>{add(1)}</>; }
`;

const LONG = `describe("all", () => {\n${Array.from({ length: 66 }, (_, i) => `  it("${i}", () => { check(${i}) })\n`).join("")}});\n`;

const decorated = { experimentalDecorators: true, emitDecoratorMetadata: true };
const CASES = [
  ["rxjs", "a.ts", realFile("rxjs/src/internal/ReplaySubject.ts"), {}, 4],
  [
    "rxjs, lowered",
    "a.ts",
    realFile("rxjs/src/internal/scheduler/AsyncAction.ts"),
    { target: "es2015", module: "commonjs" },
    3,
  ],
  ["zod", "a.ts", realFile("zod/src/v3/helpers/parseUtil.ts"), {}, 4],
  ["zod's tests", "a.ts", realFile("zod/src/v3/tests/promise.test.ts"), { module: "commonjs" }, 4],
  ["effect", "a.ts", realFile("effect/src/internal/ref.ts"), {}, 4],
  ["a long block", "a.ts", LONG, {}, 2],
  [
    "a decorated service",
    "a.tsx",
    SERVICE,
    { ...decorated, jsx: "react-jsx", module: "commonjs", target: "es2017" },
    3,
  ],
  [
    "standard decorators",
    "a.tsx",
    SERVICE.replace("@Inject() private", "private"),
    { jsx: "preserve" },
    3,
  ],
] as const;

/** Where a parse of the whole file puts each `src()`, if no other `src` is declared. */
function expectedSites(text: string, file: string) {
  const named = nodesOf(text, file, (node) => ts.isIdentifier(node) && node.text === "src");
  const calls = named.filter(
    (node) => ts.isCallExpression(node.parent) && node.parent.expression === node,
  );
  if (
    calls.length !== named.length - 1 ||
    !text.includes('import { src, callerSrc } from "srcd";\n')
  )
    return undefined;
  if (!ts.isImportSpecifier(named[0].parent)) return undefined;
  return calls.map((node) => {
    const { line, character } = node.getSourceFile().getLineAndCharacterOfPosition(node.getStart());
    return `${line + 1}:${character + 1}`;
  });
}

test.each(CASES)("%s", { timeout: 3_600_000 }, async (_, file, original, json, runs) => {
  const options = { ...json, topLevel: true };
  const seen = { good: 0, broken: 0, sites: 0 };
  await forSeeds(runs, async (random) => {
    const compiler = await memoryCompiler(options);
    let text = HEADER + original;
    compiler.update(file, text);
    let good = { text, output: compiler.output(file) };
    for (let round = 0; round < 14; round++) {
      const saves = randomSaves(text, file, random);
      for (const edits of saves) {
        const before = text;
        const earlier = { pieces: compiler.pieces(file), map: good.output.map };
        text = applyEdits(text, edits);
        const update = random.below(2) ? compiler.edit(file, edits) : compiler.update(file, text);
        const clean = await memoryCompiler(options);
        const { diagnostics } = clean.update(file, text);
        const around = (each: string) =>
          each.slice(Math.max(edits[0].start - 150, 0), edits[0].end + 150);
        const context = `${JSON.stringify(edits)}\n--- before\n${around(before)}\n--- after\n${around(text)}\n---`;
        expect(update.diagnostics, context).toEqual(diagnostics);
        if (clean.output(file)) good = { text, output: clean.output(file) };
        else expect(update.compiled, context).toEqual([]);
        expect(compiler.output(file), context).toEqual(good.output);
        if (good.text === text) expect(compiler.layout(file), context).toEqual(clean.layout(file));
        // A running program's version asks for its map only later.
        expect(earlier.pieces.map().join(""), context).toBe(earlier.map);
        seen[good.text === text ? "good" : "broken"]++;

        const sites = good.text === text && expectedSites(text, file);
        if (!sites) continue;
        const lines = text.split(/\r\n?|[\n\u2028\u2029]/);
        const found = compiler.locations(file).map((location) => location.generated ?? location);
        const own = found.filter(({ line, column }) =>
          lines[line - 1].startsWith("src", column - 1),
        );
        expect(
          own.map(({ line, column }) => `${line}:${column}`),
          context,
        ).toEqual(sites);
        seen.sites += sites.length;
      }
      if (text !== good.text) compiler.update(file, (text = good.text));
    }
  });
  expect(Math.min(seen.good, seen.broken, seen.sites)).toBeGreaterThan(0);
});

// Each was found by `npm run fuzz`. A scenario would not see an error's wording or its end.
test.each([
  ["an error before a top-level await", ";\n", ";export await\n"],
  ["a `?` that only the wrapper makes a type", "() => r\n", "() => t as?\n"],
  ["an arrow's broken parameters", "const p = () => a", "const p = () => async(c = l;) =>\n"],
  [
    "a string that ends in a body",
    "function P(){(<><H{...p}n={()=>{\n}}/></>)}\n",
    '<><"{()=>{\n}}/></>)}\n',
  ],
  ["a `?` that ends a type only if no name follows", "d = {};\n", "type P = (d)?\nd = {};\n"],
  ["an open JSX expression", "<ul>{(<li></li>)}</ul>\ni\n", "<ul>{(\ni\n"],
  ["an open fragment", "\nfunction m(){;}\n", "<>\nfunction m(){;}\n"],
  [
    "a token that runs into the next statement",
    "function P(){(<></>)}o\n",
    "function P(){(<></>mo\n",
  ],
  ["a regular expression that ends further on", "class C{f(){}//\n}\n", "class C{f(){/}//\n}\n"],
  ["a comment that ends in a body", "\nfunction*c(){`*/`}\n", "<>{/*</\nfunction*c(){`*/`}\n"],
  ["a keyword that looks ahead", "( ()=>{(/**/{})})\n", "import/* ()=>{(/**/{})})\n"],
  ["a directive that an error lets out of a template", "`//#line 7\n`\n", "//#line 7\n`\n"],
  ["a directive that is completed with an error", "//#li 7\n;\n", "//#line 7\n);\n"],
  ["an error after a loose await", "await (a);\nb;\n", "await (a);\n)b;\n"],
  ["an error far from a loose await", "await\nt;\nu;\nv;\n", "await\nt;\nu;\nv;\ncase\n"],
])("%s gives a clean build's error", async (_, before, after) => {
  const [compiler, clean] = [await memoryCompiler(), await memoryCompiler()];
  expect(compiler.update("a.tsx", before).diagnostics).toEqual([]);
  const { diagnostics } = clean.update("a.tsx", after);
  expect(diagnostics).not.toEqual([]);
  expect(compiler.update("a.tsx", after).diagnostics).toEqual(diagnostics);
});

test.each([
  "#!node\n) await (a);\n",
  'import "a\nawait (b);\n',
  "use(1\ntry { await (a); } catch {}\n",
  "class C { m() {}\ntry { await (a); } catch {}\n",
])("a top-level await does not hide the error before it: %j", async (text) => {
  const plain = ts.transpileModule(text.replace("await", "other"), { reportDiagnostics: true });
  const { diagnostics } = (await memoryCompiler()).update("a.ts", text);
  expect(diagnostics).toMatchObject([{ start: plain.diagnostics![0].start, severity: "error" }]);
});

test("a top-level await does not double the statements after it", async () => {
  const compiler = await memoryCompiler();
  compiler.update("a.ts", "await {};\nonce();\n");
  expect(compiler.output("a.ts").code.match(/once/g)).toHaveLength(1);
});
