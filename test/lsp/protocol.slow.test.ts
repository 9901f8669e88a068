import { expect, test } from "vitest";
import { project, withSites } from "../support/daemon.js";
import { at, Editor, frame, span } from "../support/lsp.js";
import { eventually, Process, Scratch } from "../support/project.js";

const A = "src/a.ts";

test("it offers only what TypeScript's server does not have", async () => {
  const { capabilities } = await Editor.start(project({}));
  expect(capabilities).toEqual({
    positionEncoding: "utf-16",
    textDocumentSync: { openClose: true, change: 2 },
    inlayHintProvider: true,
    hoverProvider: true,
    codeActionProvider: { codeActionKinds: ["quickfix"] },
    executeCommandProvider: { commands: ["srcd.restartProgram", "srcd.stopProgram"] },
    documentSymbolProvider: { label: "srcd" },
  });
});

test("requests out of turn are refused, and exit after shutdown is status 0", async () => {
  const editor = new Editor(project({}));
  await expect(editor.ask("srcd/output", A)).rejects.toMatchObject({ code: -32002 });
  await expect(editor.request("initialize", {})).rejects.toMatchObject({ code: -32602 });
  const initialize = () => editor.request("initialize", { processId: null, capabilities: {} });
  await initialize();
  await expect(initialize()).rejects.toMatchObject({ code: -32600 });
  expect(await editor.request("shutdown")).toBeNull();
  await expect(editor.ask("srcd/output", A)).rejects.toMatchObject({ code: -32600 });
  editor.notify("exit");
  expect(await editor.server.exited).toBe(0);
  expect(editor.server.stderr).toBe("");
});

test("a malformed message gets an error, and the session goes on", async () => {
  const editor = await Editor.start(project({ [A]: withSites(1) }));
  editor.open(A);
  editor.server.child.stdin.write(frame("{ not json"));
  expect(await editor.until((message) => message.error?.code === -32700)).toMatchObject({
    id: null,
  });
  editor.server.child.stdin.write(frame("null"));
  await editor.until(({ id, error }) => id === null && error.code === -32600);
  editor.send({ id: "no method" });
  await editor.until(({ id, error }) => id === "no method" && error.code === -32600);
  await expect(editor.request("srcd/nothing")).rejects.toMatchObject({ code: -32601 });

  const textDocument = { uri: editor.uri(A) };
  for (const params of [undefined, null, [], 3, { textDocument: { uri: 1 } }, { textDocument }]) {
    for (const method of ["textDocument/hover", "textDocument/inlayHint", "srcd/toSource"]) {
      await expect(editor.request(method, params)).rejects.toMatchObject({ code: -32602 });
    }
  }
  for (const position of [at(-1, 0), at(0, 0.5), { line: "1", character: 0 }]) {
    await expect(editor.hover(A, position)).rejects.toMatchObject({ code: -32602 });
  }
  editor.change(A, { range: span(at(0, 0)), text: "\n" }, { range: {}, text: "\n" });
  editor.change("src/never-opened.ts", { text: "" });
  editor.notify("textDocument/didOpen", {});
  editor.notify("textDocument/didOpen", {
    textDocument: { uri: "untitled:1", version: 1, text: "(" },
  });
  expect(await editor.hints(A)).toEqual(["3:4 src/a.ts:4:5"]);
  expect(await editor.ask("srcd/output", "src/missing.ts")).toBeNull();
});

test("it answers what it has read, then exits, when its input ends", async () => {
  const editor = new Editor(project({ [A]: withSites(1) }));
  editor.send({ id: 1, method: "initialize", params: { processId: null, capabilities: {} } });
  editor.open(A);
  editor.send({
    id: 2,
    method: "srcd/locations",
    params: { textDocument: { uri: editor.uri(A) } },
  });
  expect((await editor.server.finish()).status).toBe(1);
  expect(editor.messages.at(-1)).toMatchObject({ id: 2, result: [{ location: { line: 4 } }] });
});

test("it exits when its input ends inside a message", async () => {
  const editor = await Editor.start(project({}));
  editor.server.child.stdin.write("Content-Length: 500\r\n\r\n{");
  expect((await editor.server.finish()).status).toBe(1);
});

test("it exits when the editor's process is gone, though its input stays open", async () => {
  const scratch = project({});
  const parent = new Process(["-e", "process.stdin.resume()"], { cwd: scratch.root });
  const editor = new Editor(scratch);
  await editor.request("initialize", { processId: parent.child.pid, capabilities: {} });
  await parent.finish();
  expect(await editor.server.exited).toBe(1);
});

test("it ends when the editor that --clientProcessId names has", async () => {
  const scratch = new Scratch();
  const editor = new Process(["-e", "process.stdin.resume()"], { cwd: scratch.root });
  const server = scratch.start("lsp", "--stdio", `--clientProcessId=${editor.child.pid}`);
  const request = { jsonrpc: "2.0", id: 1, method: "initialize", params: { capabilities: {} } };
  server.child.stdin.write(frame(JSON.stringify(request)));
  await eventually(() => expect(server.stdout).toContain("serverInfo"));
  await editor.kill();
  expect(await server.exited).toBe(1);
});
