import fc from "fast-check";
import { expect, test } from "vitest";
import { coldBuild, project, withSites } from "../support/daemon.js";
import { at, Editor, span } from "../support/lsp.js";

const A = "src/a.ts";

const SOURCE = `import { callerSrc, src } from "srcd";
export function log(text: string, at = callerSrc()): void {}
export class Job {
  run(count: number) {
    log("start");
    return count;
  }
}
export const here = () => {
  return src();
};
`;

const TREE = { textDocument: { documentSymbol: { hierarchicalDocumentSymbolSupport: true } } };

async function opened(text: string, capabilities: object = TREE) {
  const scratch = project({ [A]: text });
  const editor = await Editor.start(scratch, capabilities);
  editor.open(A);
  return { scratch, editor };
}

test("diagnostics follow typing, and the buffer never reaches the disk", async () => {
  const { scratch, editor } = await opened(SOURCE);
  const before = scratch.snapshot(".");
  expect(await editor.diagnostics(A)).toEqual([]);
  editor.change(A, { range: span(at(11, 0)), text: "src();\n" });
  expect(await editor.diagnostics(A)).toEqual([
    {
      range: span(at(11, 0), at(11, 3)),
      severity: 1,
      source: "srcd",
      message: expect.stringContaining("topLevel"),
    },
  ]);
  editor.change(A, { range: span(at(11, 0)), text: "() => " });
  expect(await editor.diagnostics(A)).toEqual([]);
  editor.change(A, { text: "(" });
  expect(await editor.diagnostics(A)).toHaveLength(1);
  editor.close(A);
  expect(await editor.diagnostics(A)).toEqual([]);
  expect(scratch.snapshot(".")).toEqual(before);
});

test("hints mark each site in the range, implicit ones too", async () => {
  const { editor } = await opened(SOURCE);
  expect(await editor.hints(A)).toEqual(["4:4 src/a.ts:5:5", "9:9 src/a.ts:10:10"]);
  expect(await editor.hints(A, span(at(5, 0), at(11, 0)))).toEqual(["9:9 src/a.ts:10:10"]);
});

test("a hover on a function's head or on a site shows its code and its row", async () => {
  const { editor } = await opened(SOURCE);
  const run = await editor.hover(A, at(3, 3));
  expect(run).toContain("Job.run at 4:3");
  expect(run).toMatch(/```js\nrun\(count\s*\) {\n\s+log\("start", __srcd\[0\]\);/);
  expect(run).toContain("__srcd[0] = src/a.ts:5:5 (Job.run, line +1)");
  expect(await editor.hover(A, at(4, 5))).toBe(run);
  expect(await editor.hover(A, at(8, 14))).toContain("__srcd[1] = src/a.ts:10:10 (here, line +1)");
  expect(await editor.hover(A, at(1, 17))).toContain("no sites");
  expect(await editor.hover(A, at(5, 12))).toBeUndefined();
  expect(await editor.hover(A, at(0, 3))).toBeUndefined();
});

test("code in a hover cannot close its fence, and plain text has none", async () => {
  const text = 'function f() {\n  return "\\\n```";\n}\n';
  expect(await (await opened(text)).editor.hover(A, at(0, 9))).toContain("````js\n");
  const plain = await opened(SOURCE, { textDocument: { hover: { contentFormat: ["plaintext"] } } });
  expect(await plain.editor.hover(A, at(3, 3))).toMatch(/^Job\.run at[^`]*$/);
});

test("symbols are the functions that compile alone, as a tree or a list", async () => {
  const text = "function outer() {\n  [].map(() => {});\n}\nclass A {\n  constructor() {}\n}\n";
  expect(await (await opened(text)).editor.ask("textDocument/documentSymbol", A)).toMatchObject([
    {
      name: "outer",
      kind: 12,
      range: span(at(0, 0), at(2, 1)),
      selectionRange: span(at(0, 9), at(0, 14)),
      children: [{ name: "outer.<anonymous>", range: span(at(1, 9), at(1, 17)) }],
    },
    { name: "A.constructor", kind: 9, selectionRange: span(at(4, 2), at(4, 13)) },
  ]);
  const list = await (await opened(text, {})).editor.ask("textDocument/documentSymbol", A);
  expect(list.map(({ location }: any) => location.range.start.line)).toEqual([0, 1, 4]);
});

test("while there is an error, what is intact moves with the text and the rest goes", async () => {
  const { editor } = await opened(SOURCE);
  editor.change(A, { range: span(at(5, 4)), text: "if (\n\n" });
  expect(await editor.diagnostics(A)).toHaveLength(1);
  expect(await editor.hints(A)).toEqual(["4:4 src/a.ts:5:5", "11:9 src/a.ts:12:10"]);
  expect(await editor.hover(A, at(3, 3))).toBeUndefined();
  expect(await editor.hover(A, at(8, 14))).toBeUndefined();
  expect(await editor.hover(A, at(10, 14))).toMatch(/here at 11:21[^]*src\/a\.ts:12:10/);
  expect(await editor.ask("textDocument/documentSymbol", A)).toMatchObject([
    { name: "log" },
    { name: "Job.run", range: span(at(3, 2), at(8, 3)) },
    { name: "here", range: span(at(10, 20), at(12, 1)) },
  ]);
  expect(await editor.ask("srcd/output", A)).toMatchObject({ stale: true });
  expect(await editor.ask("srcd/locations", A)).toBeNull();
  expect(await editor.ask("srcd/toCompiled", A, { position: at(11, 9) })).toBeNull();
  editor.change(A, { range: span(at(4, 4), at(4, 7)), text: "other" });
  expect(await editor.hints(A)).toEqual(["11:9 src/a.ts:12:10"]);
});

test("output is what a build writes, for a closed file too, and positions map both ways", async () => {
  const scratch = project({ [A]: SOURCE, "tsconfig.json": {} });
  const editor = await Editor.start(scratch);
  const cold = await coldBuild(scratch);
  const { code, ...rest } = await editor.ask("srcd/output", A);
  expect([code, rest]).toEqual([
    cold["a.js"],
    { map: cold["a.js.map"], table: cold["a.srcd.js"], stale: false },
  ]);

  editor.open(A, `\n${SOURCE}`);
  expect((await editor.ask("srcd/locations", A))[0]).toEqual({
    position: at(5, 4),
    location: { module: "app", file: A, fnName: "Job.run", line: 6, column: 5, lineInFunction: 1 },
  });
  const position = await editor.ask("srcd/toCompiled", A, { position: at(5, 4) });
  expect(code.split("\n")[position.line].slice(position.character)).toMatch(/^log\("start"/);
  expect(await editor.ask("srcd/toSource", A, { position })).toEqual(at(5, 4));
});

test("under #line, hints and errors sit in the buffer and name the generator's input", async () => {
  const { editor } = await opened(`// #line 40 "g.peg"\n${withSites(1)}`);
  expect(await editor.hints(A)).toEqual(["4:4 src/g.peg:43:5"]);
  editor.change(A, { range: span(at(3, 0)), text: "  let 1;\n" });
  expect(await editor.hints(A)).toEqual([]);
  expect(await editor.diagnostics(A)).toMatchObject([
    {
      range: { start: { line: 3 } },
      relatedInformation: [
        { location: { uri: editor.uri("src/g.peg"), range: { start: { line: 41 } } } },
      ],
    },
  ]);
});

const WIDTHS: Record<string, (text: string) => number> = {
  "utf-8": (text) => new TextEncoder().encode(text).length,
  "utf-16": (text) => text.length,
  "utf-32": (text) => [...text].length,
};

test.each(Object.keys(WIDTHS))(
  "random edits in %s leave each hint on its call",
  async (encoding) => {
    let text = `\uFEFFimport { src } from "srcd"; const z = () => src();\n${withSites(3).replace(/.*\n/, "")}`;
    const { editor } = await opened(text, {
      general: { positionEncodings: ["latin-1", encoding] },
    });
    expect(editor.capabilities.positionEncoding).toBe(encoding);
    const positionOf = (offset: number) => {
      const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
      return at(lines.length - 1, WIDTHS[encoding]!(lines.at(-1)!));
    };
    const expected = () =>
      [...text.matchAll(/src\(\)/g)].map(({ index }) => {
        const lines = text.slice(1, index).split(/\r\n|[\r\n\u2028\u2029]/);
        const { line, character } = positionOf(index);
        return `${line}:${character} ${A}:${lines.length}:${lines.at(-1)!.length + 1}`;
      });
    const replace = (start: number, end: number, piece: string) => {
      const range = span(positionOf(start), positionOf(end));
      text = text.slice(0, start) + piece + text.slice(end);
      return { range, text: piece };
    };

    const trivia = fc.constantFrom("/*é*/", "/*😀*/", "/*\u2028*/", "\u2029", "\r\n", "\n ", "\r ");
    for (const [pick, piece, faultPick] of fc.sample(fc.tuple(fc.nat(), trivia, fc.nat()), {
      seed: 6,
      numRuns: 20,
    })) {
      const call = (n: number) => [...text.matchAll(/src\(\)/g)][n % 4]!.index;
      const first = replace(call(pick), call(pick), piece);
      editor.change(A, first, replace(call(pick + 1), call(pick + 1), piece));
      expect(await editor.hints(A)).toEqual(expected());

      const [start, fault] = [call(faultPick) + "src()".length, `${piece} )) `];
      editor.change(A, replace(start, start, fault));
      expect((await editor.diagnostics(A))![0].range.start).toEqual(
        positionOf(start + piece.length + 1),
      );
      expect(await editor.hints(A)).toEqual(expected());
      editor.change(A, replace(start, start + fault.length, ""));
    }
    expect(await editor.diagnostics(A)).toEqual([]);
  },
);
