// What the language server says about a running program.
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { at, Editor, span } from "../support/lsp.js";
import { eventually, Scratch } from "../support/project.js";

const APP = `const log: string[] = [];
function setUp() {
  return 1;
}
const first = setUp();
export function note() { log.push("one"); }
note();
export function probe() {
  return "a";
}
`;

async function open(
  app = APP,
  options: Parameters<typeof LiveProgram.start>[1] = {},
  settings = {},
) {
  const live = await LiveProgram.start(app, options);
  const editor = await Editor.start(live.project, {}, { status: true, ...settings });
  editor.open("app.ts");
  await editor.until(({ params }) => params?.programs?.[0]?.state === "running");
  /** Each as `code line`, with lines from 1. */
  const shows = (expected: string[], file = "app.ts") =>
    eventually(async () => {
      const all = (await editor.diagnostics(file)) ?? [];
      expect(all.map(({ code, range }) => `${code} ${range.start.line + 1}`)).toEqual(expected);
      return all;
    });
  return { live, editor, shows };
}

const insertLine = (line: number) => ({ range: span(at(line, 0)), text: "// A new line.\n" });

test("a restart is foretold on its line, with the save's reason, while a program runs", async () => {
  const { live, editor, shows } = await open();
  const text = `\n${APP.replace("return 1", "return 2")}`;
  editor.change("app.ts", { text });
  const [{ message }] = await shows(["restart 3"]);
  editor.change("app.ts", { text: APP.replace('"a"', '"b"') });
  await shows([]);
  expect(await live.ask()).toBe("a");

  editor.change("app.ts", { text });
  await shows(["restart 3"]);
  expect(`Saving will restart the program: ${(await live.save(text)).reason}`).toBe(message);
  await shows([]);

  editor.change("app.ts", { text: APP });
  await shows(["restart 2"]);
  await live.srcd.kill();
  await shows([]);
});

test("a forecast follows what the program does", async () => {
  const app = "export function log() { console.error(1); }\nlog();\n";
  const { live, editor, shows } = await open(app);
  editor.change("app.ts", { text: app.replace("1", "2") });
  await shows(["restart 1"]);
  await live.ask("log");
  await shows([]);
});

test("a forecast runs and loads nothing", async () => {
  const mark = (name: string) => `process.getBuiltinModule("fs").writeFileSync("${name}", "")`;
  const files = { "node_modules/marker/index.js": `${mark("loaded")}; exports.x = 1;` };
  const { live, editor, shows } = await open(APP, { files });
  const edited = APP.replace("return 1", `return ${mark("ran")}`).replace('"a"', "x");
  editor.change("app.ts", { text: `import { x } from "marker";\n${edited}` });
  // This reason comes from the program's own answer, so the whole question has been through it.
  expect((await shows(["restart 3"]))[0].message).toContain("has run only during start-up");
  expect(await live.ask()).toBe("a");
  expect(["loaded", "ran"].filter((name) => live.project.exists(name))).toEqual([]);
  expect(live.all("update", "patch", "error", "restart")).toEqual([]);
});

test("a restart that another file's new code would cause is foretold", async () => {
  const lib = "export function where(at?: unknown) { return String(at); }\n";
  const app = 'import { where } from "./lib.js";\nconsole.error(where());\n';
  const { live, editor, shows } = await open(app, { files: { "lib.ts": lib }, links: ["srcd"] });
  const text = `import { callerSrc } from "srcd";\n${lib.replace("at?: unknown", "at = callerSrc()")}`;
  editor.open("lib.ts", text);
  const [{ message }] = await shows(["restart 1"], "lib.ts");
  const { reason } = await live.save(text, "lib.ts");
  expect(reason).toContain("app.ts:2");
  expect(message).toBe(`Saving will restart the program: ${reason}`);
});

test("marks follow edits, saved or not, until the code has run or the program restarts", async () => {
  const { live, editor, shows } = await open();
  await live.ask("note");
  let text = APP.replace('"a"', '"b"').replace("one", "two");
  editor.change("app.ts", { text });
  await live.save(text);
  await shows(["kept 6", "notRun 6", "notRun 8"]);
  editor.change("app.ts", insertLine(7), insertLine(0));
  await shows(["kept 7", "notRun 7", "notRun 10"]);
  editor.change("app.ts", { text: (text = `\n\n${text}`) });
  await live.save(text);
  await live.ask();
  const diagnostics = await shows(["kept 8", "notRun 8"]);
  expect(diagnostics[0].severity).toBe(2);

  const params = { range: diagnostics[0].range, context: { diagnostics } };
  const [action] = await editor.ask("textDocument/codeAction", "app.ts", params);
  expect(action.title).toBe("Restart the program");
  await editor.request("workspace/executeCommand", action.command);
  await live.next("restart");
  await shows([]);
});

test("an error that ends the program is on its line until the next start", async () => {
  const app = `export function probe() {\n  setTimeout(() => JSON.parse("{"));\n}\n`;
  const { live, editor, shows } = await open(app);
  await live.ask();
  expect((await shows(["crash 2"]))[0]).toMatchObject({
    severity: 1,
    message: expect.stringContaining("SyntaxError"),
  });
  editor.change("app.ts", insertLine(0));
  await shows(["crash 3"]);
  editor.close("app.ts");
  await shows(["crash 2"]);
  await live.project.srcd("restart");
  await shows([]);
});

test("a client can turn off what the program says", async () => {
  const { live, editor, shows } = await open(APP, {}, { restart: false, kept: false });
  await live.ask("note");
  const text = APP.replace("one", "two");
  editor.change("app.ts", { text: text.replace("return 1", "return 2") });
  await live.save(text);
  await shows(["notRun 6"]);
});

test("a client can turn off the other features, and the errors that TypeScript reports", async () => {
  const project = new Scratch({ "package.json": {}, "a.ts": "" });
  const off = { hover: false, symbols: false, locationHints: false, typescriptErrors: false };
  const editor = await Editor.start(project, {}, off);
  expect(editor.capabilities).toMatchObject({
    hoverProvider: false,
    documentSymbolProvider: false,
    inlayHintProvider: false,
  });
  editor.open("a.ts", "const x = ;");
  expect(await editor.diagnostics("a.ts")).toEqual([]);
  for (const use of ["src();", "export const f = () => [src];"]) {
    editor.change("a.ts", { text: `import { src } from "srcd";\n${use}` });
    expect(await editor.diagnostics("a.ts")).toHaveLength(1);
  }
});
