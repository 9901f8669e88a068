// Source maps of real code, read by Mozilla's library and by Node.
import { SourceMapConsumer } from "source-map";
import ts from "typescript";
import { expect, test } from "vitest";
import { builtApp, linesOf } from "../support/built.js";
import { applyEdits, nodesOf, randomSaves } from "../support/edits.js";
import { build, memoryCompiler, outputTree, realFile } from "../support/memory.js";
import { Scratch } from "../support/project.js";
import { forSeeds } from "../support/random.js";

const SETTINGS = [
  ["erased", {}],
  ["CommonJS", { module: "commonjs" }],
  ["lowered", { target: "es2015" }],
] as const;

const FILES = [
  "zod/src/v3/ZodError.ts",
  "zod/src/v4/core/util.ts",
  "rxjs/src/internal/Observable.ts",
  "rxjs/src/internal/ajax/ajax.ts",
  "rxjs/src/internal/Notification.ts",
  "effect/src/internal/stm/core.ts",
  "effect/src/Duration.ts",
];

const placeIn = (node: ts.Node) => {
  const { line, character } = node.getSourceFile().getLineAndCharacterOfPosition(node.getStart());
  return { line: line + 1, column: character };
};
const keyOf = ({ line, column }) => `${line}:${column}`;

const isWord = (node: ts.Node) =>
  ts.isMemberName(node) || ts.isLiteralExpression(node) || node.kind === ts.SyntaxKind.ThisKeyword;

/** Imports, exports and types leave no code of their own, and an enum's values are folded. */
const isErased = (node: ts.Node) =>
  ts.isEnumMember(node) ||
  ts.isImportDeclaration(node) ||
  ts.isExportDeclaration(node) ||
  ts.isInterfaceDeclaration(node) ||
  ts.isTypeAliasDeclaration(node) ||
  ts.isTypeParameterDeclaration(node) ||
  (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) ||
  (ts.isHeritageClause(node) && node.token === ts.SyntaxKind.ImplementsKeyword) ||
  (ts.isFunctionLike(node) && !(node as any).body) ||
  (ts.isPropertyDeclaration(node) && !node.initializer) ||
  (ts.isParameter(node) && node.name.getText() === "this") ||
  (ts.getCombinedModifierFlags(node as any) & ts.ModifierFlags.Ambient) !== 0;

/** What is wrong with a map, for each name and literal that the code keeps. */
async function faultsOf(text: string, { code, map }) {
  const consumer = await new SourceMapConsumer(map);
  const compiled = new Map(
    nodesOf(code, "a.js", isWord).map((node) => [keyOf(placeIn(node)), node]),
  );
  const targets = new Map<string, string[]>();
  consumer.eachMapping((each) => {
    const from = keyOf({ line: each.originalLine, column: each.originalColumn });
    const to = keyOf({ line: each.generatedLine, column: each.generatedColumn });
    targets.set(from, [...(targets.get(from) ?? []), to]);
  });
  const origins = [...compiled.values()].map(
    (node) => [node, consumer.originalPositionFor(placeIn(node))] as const,
  );
  consumer.destroy();
  const lines = code.split(/\r\n?|[\n\u2028\u2029]/);
  const imported = new Map(
    nodesOf(text, "a.ts", ts.isImportSpecifier).map((each: any) => [
      each.name.text,
      each.propertyName?.text,
    ]),
  );
  const words = nodesOf(text, "a.ts", isWord).filter((node) => !ts.findAncestor(node, isErased));
  const faults = words.flatMap((word: any) => {
    const found = (targets.get(keyOf(placeIn(word))) ?? []).map((to) => {
      const [line, column] = to.split(":").map(Number);
      return { node: compiled.get(to) as any, rest: lines[line - 1].slice(column) };
    });
    // An import or export may have become a property.
    const name = (imported.get(word.text) ?? word.text ?? "this").replace(/\W/g, "\\$&");
    const rewritten = new RegExp(`^(?:\\(0, )?(?:[\\w$]+\\.(?:${name})(?![\\w$]))`);
    const isRight = ({ node, rest }) => (node && node.text === word.text) || rewritten.test(rest);
    if (found.some(isRight)) return [];
    return `${keyOf(placeIn(word))} ${word.getText()} -> ${found.map(({ rest }) => rest.slice(0, 40))}`;
  });
  const own = new Map(
    nodesOf(text, "a.ts", isWord).map((word: any) => [keyOf(placeIn(word)), word.text]),
  );
  const strays = origins.filter(
    ([node, at]: any) => !own.has(keyOf(at)) || own.get(keyOf(at)) !== node.text,
  );
  return { faults, words: words.length, strays: strays.map(([node]) => node) };
}

test.each(
  SETTINGS.flatMap(([name, options]) => FILES.map((file) => [name, file, options] as const)),
)("every name and literal maps to itself, %s: %s", async (name, file, options) => {
  const text = realFile(file);
  const { compiler } = await build({ "a.ts": text }, options);
  const { faults, words, strays } = await faultsOf(text, compiler.output("a.ts"));
  expect(faults).toEqual([]);
  expect(words).toBeGreaterThan(100);
  // With only types erased, every word of the code comes from the source.
  const isWritten = (node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node);
  const writesCode = (node) =>
    ts.isEnumDeclaration(node) || (ts.isParameter(node) && node.modifiers);
  if (name === "erased" && nodesOf(text, "a.ts", writesCode).length === 0) {
    expect(
      strays
        .filter((node) => !ts.findAncestor(node, isWritten))
        .map((node) => node.parent.getText()),
    ).toEqual([]);
  }
});

// Each `probe(n)` prints where Node's stack trace puts it.
const PROBE = `globalThis.probe = (n) => {
  console.log(n + " " + /a\\.ts:(\\d+:\\d+)\\)?$/.exec(new Error().stack.split("\\n")[2])?.[1]);
};`;

/** Adds functions that run at once between the top-level statements of a text that never runs. */
function withProbes(text: string) {
  const forms = [
    "(function () { probe(N); })();",
    "(async <T,>(a?: T) => { a ??= probe(N) as T; })();",
    "new (class { field: void = probe(N); })();",
    "/* é😀 */ [0].map((each: number): void =>\r\n  probe(N));",
  ];
  const ends = nodesOf(text, "a.ts", (node) => node.parent && ts.isSourceFile(node.parent))
    .filter(ts.isStatement)
    .map(({ end }, n) => ({ start: end, end, text: `\n;${forms[n % 4].replace("N", `${n}`)}` }));
  return applyEdits(text, ends.reverse());
}

test.each(SETTINGS)(
  "Node's stack traces are right after random edits: %s",
  { timeout: 3_600_000 },
  async (_, options) => {
    // It imports only types, and its top level only declares.
    const original = `import { src, callerSrc } from "srcd";\n${withProbes(realFile("zod/src/v3/helpers/util.ts"))}`;
    let checked = 0;
    await forSeeds(3, async (random) => {
      const compiler = await memoryCompiler({ ...options, topLevel: true });
      let text = original;
      compiler.update("a.ts", text);
      for (let round = 0; round < 12; round++) {
        const before = text;
        let isGood = true;
        for (const edits of randomSaves(text, "a.ts", random)) {
          text = applyEdits(text, edits);
          isGood = compiler.edit("a.ts", edits).diagnostics.length === 0;
        }
        if (!isGood || text.includes("#line")) compiler.update("a.ts", (text = before));
      }
      const scratch = new Scratch({
        ...outputTree(compiler, ["a.ts"], options),
        "probe.cjs": PROBE,
      });
      const { stdout } = await scratch.node("--enable-source-maps", "-r", "./probe.cjs", "a.js");
      const calls = nodesOf(
        text,
        "a.ts",
        (node) => ts.isCallExpression(node) && node.expression.getText() === "probe",
      );
      const expected = calls.map((call: any) => {
        const { line, column } = placeIn(call);
        return `${call.arguments[0].text} ${line}:${column + 1}`;
      });
      // An edit may have added a call to nothing, which ends the program early.
      const printed = stdout.split("\n").slice(0, -1);
      expect(expected).toEqual(expect.arrayContaining(printed));
      checked += printed.length;
    });
    expect(checked).toBeGreaterThan(0);
  },
);

test.each(["/app/src", "/app/src/", "\\app\\src", "https://example.com/src"])(
  "sourceRoot %s is written as tsc writes it, and Node joins it to the source",
  async (sourceRoot) => {
    const scratch = await builtApp({ "src/main.ts": "throw new Error();" }, { sourceRoot });
    const compilerOptions = { sourceMap: true, sourceRoot };
    const theirs = JSON.parse(ts.transpileModule("", { compilerOptions }).sourceMapText!);
    expect(JSON.parse(scratch.read("dist/main.js.map")).sourceRoot).toBe(theirs.sourceRoot);
    const { stderr } = await scratch.node("--enable-source-maps", "dist/main.js");
    expect(stderr).toContain("/src/main.ts:1:7");
  },
);

test.each([{}, { inlineSourceMap: true }])(
  "comments that other tools add to the end of the code change no location, under %j",
  async (options) => {
    const main = `import { callerSrc } from "srcd";
      type Unused = 1;
      const where = (at = callerSrc()) => at;
      console.log(String(where.call(null)));`;
    const scratch = await builtApp({ "src/main.ts": main }, options);
    const code = scratch.read("dist/main.js");
    const id = "//# debugId=85314830-023f-4cf1-a267-535f4e37bb17\n";
    for (const changed of [
      code.replace("//# sourceMappingURL", `${id}$&`),
      code.replace("//# srcdId", `${id}$&`),
      `${code}\r\n${id}/* built\n today */`,
    ]) {
      scratch.write({ "dist/main.js": changed });
      expect(await linesOf(scratch.node("dist/main.js"))).toEqual(["src/main.ts:4:32"]);
    }
  },
);
