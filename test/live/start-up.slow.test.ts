// What counts as start-up. In each case `set` stands for code whose effect a patch would not redo.
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";

const HEAD = `import { EventEmitter, once } from "node:events";
import { exec } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import zlib from "node:zlib";
const state: Record<string, number> = {};
const listening = async (server: any) => (await once(server.listen(0, "127.0.0.1"), "listening"), server.address().port);
const echo = () => listening(net.createServer((socket) => socket.pipe(socket)));
export const probe = () => state;
`;

const START_UP = {
  tick: "process.nextTick(() => { SET; });",
  microtask: "queueMicrotask(() => { SET; });",
  immediate: "setImmediate(() => { SET; });",
  timeouts: "setTimeout(() => setTimeout(() => { SET; }, 5), 5);",
  file: "fs.stat('.', () => { SET; });",
  zlib: "zlib.gzip('a', () => { SET; });",
  child: "exec('echo a', () => { SET; });",
  listen: "net.createServer().listen(0, '127.0.0.1', () => { SET; });",
  connect: "echo().then((port) => net.connect(port, '127.0.0.1').once('connect', () => { SET; }));",
  reply:
    "echo().then((port) => net.connect(port, '127.0.0.1').on('data', () => { SET; }).write('a'));",
  response:
    "listening(http.createServer((_, out) => out.end('a'))).then((port) => http.get({ host: '127.0.0.1', port }, (got) => got.resume().on('end', () => { SET; })));",
  event:
    "{ const db = new EventEmitter().once('open', () => { SET; }); setTimeout(() => db.emit('open'), 5); }",
  sleeps:
    "(async () => { await sleep(1); await sleep(1); await sleep(1); (() => { SET; })(); })();",
  finiteLoop:
    "(async () => { for (const n of [1, 2, 3]) { await sleep(1); if (n === 3) (() => { SET; })(); } })();",
  retries:
    "{ let left = 5; const attempt = () => (left-- ? setTimeout(attempt, 1) : (() => { SET; })()); attempt(); }",
};

const LATER = {
  interval: "setInterval(() => { SET; }, 5);",
  request:
    "listening(http.createServer((_, out) => { SET; out.end(); })).then((port) => setInterval(() => http.get({ host: '127.0.0.1', port }, (got) => got.resume()), 20));",
  message:
    "listening(net.createServer((socket) => setInterval(() => socket.write('a'), 5))).then((port) => net.connect(port, '127.0.0.1').on('data', () => { SET; }));",
  loop: "(async () => { for (;;) { await sleep(5); (() => { SET; })(); } })();",
  recursion: "async function poll() { await sleep(5); (() => { SET; })(); poll(); }\npoll();",
  laterTurn:
    "{ let turn = 0; const again = () => { if (++turn > 3) (() => { SET; })(); setTimeout(again, 5); }; again(); }",
};

const programOf = (cases: object) =>
  HEAD +
  Object.entries(cases)
    .map(([name, code]) => `${code.replace("SET", `state.${name} = 1`)}\n`)
    .join("");
const allOnes = (cases: object) => Object.fromEntries(Object.keys(cases).map((name) => [name, 1]));

test("a one-time continuation of top-level code is start-up, whatever it goes through", async () => {
  const live = await LiveProgram.start(programOf(START_UP));
  const expected = allOnes(START_UP);
  for (const name of Object.keys(START_UP)) {
    await live.comesTo(expected);
    const { reason } = await live.edit(`state.${name} = 1`, `state.${name} = 2`);
    expect(reason, name).toMatch(/has run only during start-up/);
    expected[name] = 2;
  }
  await live.comesTo(expected);
});

test("what comes from outside, or again and again, is patched with no notice", async () => {
  const live = await LiveProgram.start(programOf(LATER));
  const expected = allOnes(LATER);
  for (const name of Object.keys(LATER)) {
    await live.comesTo(expected);
    expect(await live.edit(`state.${name} = 1`, `state.${name} = 2`), name).toMatchObject({
      event: "patch",
    });
    expected[name] = 2;
  }
  await live.comesTo(expected);
  expect(live.all("kept")).toEqual([]);
});

test("a function that ran during start-up and later restarts if it returns a value, and is otherwise kept", async () => {
  const live = await LiveProgram.start(`function label() { return "a"; }
const lines: string[] = [];
function note() { lines.push("a"); }
const BANNER = label();
note();
export function probe() { note(); return [BANNER, label(), lines.join("")]; }
`);
  expect(await live.ask()).toEqual(["a", "a", "aa"]);
  expect((await live.edit('return "a"', 'return "b"')).reason).toBe(
    "label made a value during start-up, and changed at app.ts:1",
  );
  expect(await live.ask()).toEqual(["b", "b", "aa"]);
  await live.patch('push("a")', 'push("b")');
  expect(await live.next("kept")).toEqual({
    event: "kept",
    file: "app.ts",
    functions: ["note"],
    reason:
      "note at app.ts:3 also ran during start-up, and what it did then stays done. Save app.ts again to restart.",
  });
  expect(await live.ask()).toEqual(["b", "b", "aab"]);
  expect(await live.save(live.project.read("app.ts"))).toEqual({
    event: "restart",
    reason: "app.ts was saved again",
  });
  expect(await live.ask()).toEqual(["b", "b", "bb"]);
});

test("a loop that ends after a patch was part of start-up after all", async () => {
  const live = await LiveProgram.start(`const mounted: string[] = [];
let release = () => {};
function mount(name: string) { mounted.push("old " + name); }
async function main() {
  for (const name of ["a", "b"]) {
    await null;
    mount(name);
    if (name === "a") await new Promise<void>((resolve) => (release = resolve));
  }
}
main();
export const go = () => release();
export const probe = () => mounted;
`);
  await live.comesTo(["old a"]);
  await live.patch('"old "', '"new "');
  await live.ask("go");
  expect((await live.next("kept")).functions).toEqual(["mount"]);
});

test("Fastify: an edit to a plugin restarts, and one to a handler does not", async () => {
  const app = `import Fastify from "fastify";
const app = Fastify();
app.register(async (scope) => {
  scope.get("/a", async () => "one");
});
await app.listen({ port: 0, host: "127.0.0.1" });
const get = (path: string) => fetch(app.listeningOrigin + path).then(async (got) => (got.ok ? got.text() : got.status));
export const probe = () => Promise.all([get("/a"), get("/b")]);
`;
  const live = await LiveProgram.start(app, { links: ["fastify"] });
  expect(await live.ask()).toEqual(["one", 404]);
  await live.patch('"one"', '"two"');
  expect(await live.ask()).toEqual(["two", 404]);
  expect(
    (await live.edit("  scope.get", '  scope.get("/b", async () => "b");\n  scope.get')).event,
  ).toBe("restart");
  expect(await live.ask()).toEqual(["two", "b"]);
  const hook = '  scope.addHook("onRequest", async (_, reply) => reply.code(401).send());\n';
  expect((await live.edit("  scope.get", `${hook}  scope.get`)).event).toBe("restart");
  expect(await live.ask()).toEqual([401, 401]);
  expect(live.all("kept")).toEqual([]);
});

test("following start-up leaves no mark on a promise, and AsyncLocalStorage works beside it", async () => {
  const live = await LiveProgram.start(`import { AsyncLocalStorage } from "node:async_hooks";
const marks = Object.getOwnPropertySymbols(Promise.resolve()).length;
const storage = new AsyncLocalStorage();
let mode = "";
const stored = storage.run("store", async () => { await new Promise((done) => setTimeout(done, 1)); (() => { mode = "a"; })(); return storage.getStore(); });
export const probe = async () => [marks, await stored, mode];
`);
  expect(await live.ask()).toEqual([0, "store", "a"]);
  expect((await live.edit('mode = "a"', 'mode = "b"')).event).toBe("restart");
});
