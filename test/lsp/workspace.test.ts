import { expect, test } from "vitest";
import { project, TSCONFIG, withSites } from "../support/daemon.js";
import { Editor } from "../support/lsp.js";
import { eventually, Scratch } from "../support/project.js";

const MAIN = "src/main.ts";
const LOG = "src/log.ts";
const PLAIN = "export function log() {}\n";
const LOCATED = `import { callerSrc } from "srcd";\nexport function log(at = callerSrc()) {}\n`;
const caller = (from: string) =>
  `import { log } from "${from}";\nexport function main() {\n  log();\n}\n`;
const HINT = "2:2 src/main.ts:3:3";
const TOP_LEVEL = `import { src } from "srcd";\nsrc();\n`;
const REFRESH = { workspace: { inlayHint: { refreshSupport: true } } };

const isRefresh = ({ method }: any) => method === "workspace/inlayHint/refresh";

test("an unsaved signature reaches its callers until its buffer is closed", async () => {
  const editor = await Editor.start(project({ [MAIN]: caller("./log.js"), [LOG]: PLAIN }), REFRESH);
  editor.open(MAIN);
  editor.open(LOG);
  expect(await editor.hints(MAIN)).toEqual([]);
  expect(editor.messages.filter(isRefresh)).toEqual([]);
  editor.change(LOG, { text: LOCATED });
  expect(await editor.hints(MAIN)).toEqual([HINT]);
  expect(editor.messages.filter(isRefresh)).toHaveLength(1);
  editor.close(LOG);
  expect(await editor.hints(MAIN)).toEqual([]);
});

test("a closed file is followed as it is created, changed and removed", async () => {
  const scratch = project({ [MAIN]: caller("./log.js") });
  const editor = await Editor.start(scratch, REFRESH);
  const settles = (hints: string[]) =>
    eventually(async () => expect(await editor.hints(MAIN)).toEqual(hints));
  editor.open(MAIN);
  await settles([]);
  scratch.write({ [LOG]: LOCATED });
  await editor.until(isRefresh);
  await settles([HINT]);
  scratch.write({ [LOG]: PLAIN });
  await settles([]);
  scratch.write({ [LOG]: LOCATED });
  await settles([HINT]);
  scratch.remove(LOG);
  await settles([]);
});

test("a base tsconfig is followed, through a spell of being broken", async () => {
  const scratch = project({ "tsconfig.json": { extends: "./base.json" }, "base.json": TSCONFIG });
  const editor = await Editor.start(scratch);
  const shows = (file: string, diagnostics: object[]) =>
    eventually(async () => expect(await editor.diagnostics(file)).toMatchObject(diagnostics));
  editor.open(MAIN, TOP_LEVEL);
  await shows(MAIN, [{ severity: 1 }]);
  scratch.write({ "base.json": '{\n  "compilerOptions": { "target": "es1" }\n}' });
  await shows("base.json", [{ severity: 1, range: { start: { line: 1, character: 33 } } }]);
  await shows(MAIN, [{ severity: 2, message: expect.stringContaining("base.json:2:34") }]);
  editor.change(MAIN, { text: `\n${TOP_LEVEL}` });
  scratch.write({ "base.json": TSCONFIG });
  await shows("base.json", []);
  await shows(MAIN, [{ severity: 1, range: { start: { line: 2 } } }]);
  scratch.write({ "tsconfig.json": { extends: "./base.json", srcd: { topLevel: true } } });
  await shows(MAIN, []);
  expect(await editor.hints(MAIN)).toEqual(["2:0 src/main.ts:3:1"]);
});

test("a new tsconfig or package.json takes a file over", async () => {
  const scratch = project({ "src/sub/a.ts": TOP_LEVEL });
  const editor = await Editor.start(scratch);
  const settles = (hint: string) =>
    eventually(async () => expect(await editor.hints("src/sub/a.ts")).toEqual([hint]));
  editor.open("src/sub/a.ts");
  expect(await editor.diagnostics("src/sub/a.ts")).toHaveLength(1);
  scratch.write({ "src/sub/tsconfig.json": { srcd: { topLevel: true } } });
  await settles("1:0 src/sub/a.ts:2:1");
  scratch.write({ "src/sub/package.json": { name: "sub" } });
  await settles("1:0 a.ts:2:1");
});

test("each project has its own options, and sees the other's unsaved text", async () => {
  const scratch = new Scratch({
    "app/package.json": { name: "app" },
    "app/tsconfig.json": { ...TSCONFIG, references: [{ path: "../lib" }] },
    "app/src/main.ts": caller("../../lib/src/log.js"),
    "lib/package.json": { name: "lib" },
    "lib/tsconfig.json": { ...TSCONFIG, srcd: { topLevel: true } },
    "lib/src/log.ts": PLAIN,
  });
  const editor = await Editor.start(scratch);
  editor.open("app/src/top.ts", TOP_LEVEL);
  editor.open("lib/src/top.ts", TOP_LEVEL);
  expect(await editor.diagnostics("app/src/top.ts")).toHaveLength(1);
  expect(await editor.diagnostics("lib/src/top.ts")).toEqual([]);
  editor.open("app/src/main.ts");
  editor.open("lib/src/log.ts", LOCATED);
  expect(await editor.hints("app/src/main.ts")).toEqual([HINT]);
  editor.close("lib/src/log.ts");
  expect(await editor.hints("app/src/main.ts")).toEqual([]);
});

test("what srcd would not compile is left alone, and a loose file is served", async () => {
  const editor = await Editor.start(new Scratch({}, "a b#é"));
  for (const file of ["a.d.ts", "a.js", "a.json", "node_modules/x/a.ts"]) {
    editor.open(file, "(");
    expect(await editor.diagnostics(file)).toBeUndefined();
    expect(await editor.hints(file)).toEqual([]);
  }
  editor.open("a.ts", withSites(1));
  expect(await editor.hints("a.ts")).toEqual(["3:4 a.ts:4:5"]);
});
