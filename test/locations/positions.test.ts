// Lines and columns are the editor's, and users' names stay text wherever they are written.
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { builtApp, linesOf, placeOf, printedBy, VARIANTS } from "../support/built.js";
import { build, memoryCompiler } from "../support/memory.js";

const IMPORT = 'import { callerSrc, resolveSource, src } from "srcd";';

describe.each([VARIANTS[0], VARIANTS[3]])("%s", (_, options) => {
  // `before` starts the file, and `between` comes before each thing that has a position.
  test.each([
    ["CRLF in a block comment", "", "/*\r\n * a\r\n */\r\n"],
    ["CRLF in a comment that is kept", "/*! a\r\n b */\r\n", "/*! a\r\n b\r */"],
    ["a lone CR", "\r", "\r\r"],
    ["U+2028 and U+2029", "/*\u2028*/", "void '\u2028';\u2029void `\u2029\r\n`;"],
    ["a byte-order mark, accents and emoji", "\uFEFF", "void 'é😀'; /* 😀 */\t"],
    ["a #! line", "#!/usr/bin/env node\n", "\n"],
    ["a mark before a #! line", "\uFEFF#!/usr/bin/env node\r\n", ""],
  ])("%s", async (_, before, between) => {
    const main =
      `${before}${IMPORT} const given = (at = callerSrc()) => at; function main() {` +
      ["console.log(src() + '');", "console.log(given() + '');", "console.log(given.call(0) + '');"]
        .concat("throw new Error();")
        .map((statement) => between + statement)
        .join("") +
      "} try { main(); } catch ({ stack }) { console.log(stack.match(/src.main.ts:\\d+:\\d+/)[0]); }";
    const scratch = await builtApp({ "src/main.ts": main }, options);
    expect(await linesOf(scratch.node("--enable-source-maps", "dist/main.js"))).toEqual(
      ["src() +", "given() +", "call(0)", "new Error"].map(
        (at) => `src/main.ts:${placeOf(main, at)}`,
      ),
    );
    expect(scratch.read("dist/main.js").startsWith("#!/usr/bin/env node\n")).toBe(
      before.includes("#!"),
    );
  });
});

test("two functions with the same text have two locations", async () => {
  const same = "() => [src(), given(), given.call(null)]";
  const main = `${IMPORT}\nconst given = (at = callerSrc()) => at;
for (const f of [\n${same},\n${same},\n]) console.log(f().map((at) => at.line).join());`;
  expect(await printedBy({ "src/main.ts": main })).toEqual(["4,4,4", "5,5,5"]);
});

test("one save moves a function down and leaves the next in place", async () => {
  const [a, b] = ["function a() { src(); }\n", "function b() { src(); }\n"];
  const compiler = await memoryCompiler();
  compiler.update("a.ts", `${IMPORT}\n${a}\n\n${b}`);
  const text = `${IMPORT}\n\n\n${a}${b}`;
  expect(compiler.update("a.ts", text).compiled).toEqual([]);
  expect(compiler.locations("a.ts").map(String)).toEqual(["a.ts:4:16", "a.ts:5:16"]);
  expect(compiler.output("a.ts")).toEqual((await build({ "a.ts": text })).compiler.output("a.ts"));
});

describe.skipIf(process.platform === "win32").each(VARIANTS.slice(0, 2))("%s", (_, options) => {
  test.each([
    ["quotes", `a"b'c\`d\${e}$&`],
    ["line ends", "a\nb\rc\u2028d\u2029e"],
    ["comments", "a*/b<!--c"],
    ["parts of a URL", "a%41 #b?c=é😀"],
  ])("%s in names and paths stay text", async (_, name) => {
    const [file, literal] = [`src/${name}.ts`, JSON.stringify(name)];
    const text = `${IMPORT}
const fromStack = () => callerSrc();
const named = { ${literal.replace("\u2028", "\\u2028").replace("\u2029", "\\u2029")}: () => [src(), fromStack()] };
for (const at of Object.values(named)[0]()) console.log(JSON.stringify([at, resolveSource(at)]));`;
    const type = "module" in options ? "commonjs" : "module";
    const scratch = await builtApp({ [file]: text, "package.json": { name, type } }, options);
    const code = `dist/${name}.js`;
    const expected = ["src(),", "fromStack()]"].map((needle) => {
      const [line, column] = placeOf(text, needle).split(":").map(Number);
      const at = { module: name, file, fnName: name, line, column, lineInFunction: 0 };
      return JSON.stringify([at, scratch.path(file)]);
    });
    expect(await linesOf(scratch.node(code))).toEqual(expected);
    expect(await linesOf(scratch.srcd("run", file))).toEqual(expected);

    const url = /sourceMappingURL=(\S+)\n$/.exec(scratch.read(code))![1];
    const mapUrl = new URL(url, pathToFileURL(scratch.path(code)));
    const { sources } = JSON.parse(
      scratch.read(path.relative(scratch.root, fileURLToPath(mapUrl))),
    );
    expect(fileURLToPath(new URL(sources[0], mapUrl))).toBe(scratch.path(file));
  });
});
