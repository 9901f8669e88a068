import { expect, test } from "vitest";
import { buildIn, coldBuild, project } from "../support/daemon.js";

const FILES = {
  "tsconfig.json": `// Café
{
  "compilerOptions": { "target": "ESNext", "module": "NodeNext", "rootDir": "src", },
}
`,
  "src/main.ts": `import { src } from "srcd";
/* two
   lines */
function where() {
  return ["é😀", src()][1];
}
console.log(String(where()));
throw new Error("end");
`,
};

const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le");

async function behaviour(scratch: ReturnType<typeof project>, entry = "dist/main.js") {
  expect((await buildIn(scratch)).problems).toEqual([]);
  const { stdout, stderr } = await scratch.node("--enable-source-maps", entry);
  return [stdout.trim(), /\.c?ts:\d+:\d+/.exec(stderr)?.[0]];
}

const saved = (encode: (text: string) => string | Buffer) =>
  project(Object.fromEntries(Object.entries(FILES).map(([file, text]) => [file, encode(text)])));

test.each([
  ["UTF-8 with a mark", (text: string) => `\uFEFF${text}`],
  ["UTF-16LE", utf16],
  ["UTF-16BE", (text: string) => utf16(text).swap16()],
])("%s gives the bytes that UTF-8 gives", async (_name, encode) => {
  expect(await coldBuild(saved(encode))).toEqual(await coldBuild(project(FILES)));
});

test.each([
  ["LF", (text: string) => text],
  ["CRLF", (text: string) => text.replaceAll("\n", "\r\n")],
  ["CR", (text: string) => text.replaceAll("\n", "\r")],
  ["CRLF in UTF-16, as PowerShell saves", (text: string) => utf16(text.replaceAll("\n", "\r\n"))],
])("%s gives the editor's positions", async (_name, encode) => {
  expect(await behaviour(saved(encode))).toEqual(["src/main.ts:5:18", ".ts:8:7"]);
});

test("a Latin-1 byte in a comment is a warning, in a source and in a tsconfig", async () => {
  const scratch = project({
    "tsconfig.json": Buffer.from(FILES["tsconfig.json"], "latin1"),
    "src/main.ts": Buffer.from("console.log(1);\n// café\n", "latin1"),
  });
  const { errors, problems } = await buildIn(scratch);
  const warning = "warning: Byte 0xE9 is not UTF-8 and was read as U+FFFD. Save the file as UTF-8.";
  expect(problems).toEqual([`tsconfig.json:1:7: ${warning}`, `src/main.ts:2:7: ${warning}`]);
  expect(errors).toBe(0);
  expect((await scratch.node("dist/main.js")).stdout).toBe("1\n");
});

test.each(["my project", "c#", "100%", "%41", "café (1) [x]"])(
  "in a folder named %s",
  async (name) => {
    const scratch = project(FILES, name);
    expect(await behaviour(scratch)).toEqual(["src/main.ts:5:18", ".ts:8:7"]);
    expect(scratch.snapshot()).toEqual(await coldBuild(project(FILES)));
  },
);

test.each([
  ["a b#1 100%é.ts", "a b#1 100%é.js"],
  ["a b#1 100%é.cts", "a b#1 100%é.cjs"],
])("a source named %s finds its table and its map", async (source, output) => {
  const scratch = project({ [`src/x #%/${source}`]: FILES["src/main.ts"] });
  const [where, thrown] = await behaviour(scratch, `dist/x #%/${output}`);
  expect(where).toBe(`src/x #%/${source}:5:18`);
  expect(thrown).toMatch(/ts:8:7$/);
});
