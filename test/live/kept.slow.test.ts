// `kept` comes when the program shows that old work is in use, and at no other time.
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { PAUSE, settled } from "../support/notices.js";

const reasons = (live: LiveProgram) => live.all("kept").map(({ reason }) => reason);

test.each([
  ["closures", '(done) => done("a")', '(done) => done("b")'],
  ["named functions", "f", "g"],
])("Socket.IO: a new listener is missing from a client that is connected (%s)", async (_, f, g) => {
  const app = `import { once } from "node:events";
import http from "node:http";
import { Server } from "socket.io";
import { io as connect } from "socket.io-client";
function f(done) { done("a"); }
function g(done) { done("b"); }
const server = http.createServer().listen(0, "127.0.0.1");
const io = new Server(server);
io.on("connection", (s) => { console.log("hello"); s.on("a", ${f}); });
let client;
export async function join() { client = connect("http://127.0.0.1:" + server.address().port, { transports: ["websocket"] }); await once(client, "connect"); }
export const a = () => client.emitWithAck("a");
export const b = () => client.emitWithAck("b");
`;
  const live = await LiveProgram.start(app, { links: ["socket.io", "socket.io-client"] });
  await live.ask("join");
  expect(await live.ask("a")).toBe("a");
  await live.patch('"hello"', '"welcome"');
  await settled(live);
  expect(reasons(live)).toEqual([]);
  await live.patch('s.on("a"', `s.on("b", ${g}); s.on("a"`);
  expect((await live.next("kept")).reason).toContain("registered something before the edit");
  await live.ask("join");
  expect(await live.ask("b")).toBe("b");
});

test("MCP: tools that were registered when the client connected", async () => {
  const app = `import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
const NAME = "first";
const config = { description: "Configured." };
const describe = () => "Described.";
const reply = () => ({ content: [] });
function addFirst(server) { server.registerTool(NAME, config, async () => ({ content: [{ type: "text", text: "one" }] })); }
function addSecond(server) { server.registerTool("second", { description: describe() }, () => reply()); }
function addNamed(server) { server.registerTool("named", { description: "Named." }, reply); }
function addLast(server) { server.registerTool("last", {}, () => reply()); }
function addOptional(server) { const isWanted = false; if (isWanted) server.registerTool("optional", {}, () => reply()); }
function addNever(server) { if (!server) server.registerTool("never", {}, () => reply()); }
function addAll(server) { addNever(server); addOptional(server); addFirst(server); addSecond(server); addNamed(server); }
const server = new McpServer({ name: "server", version: "1" });
server.registerTool("always", {}, () => reply());
server.server.oninitialized = () => addAll(server);
let client;
export async function join() {
  const [near, far] = InMemoryTransport.createLinkedPair();
  await server.connect(far);
  await (client = new Client({ name: "client", version: "1" })).connect(near);
}
export const list = async () => JSON.stringify((await client.listTools()).tools);
export const call = async () => (await client.callTool({ name: NAME })).content[0].text;
`;
  const live = await LiveProgram.start(app, { links: ["@modelcontextprotocol/sdk"] });
  await live.ask("join");
  await live.patch('"one"', '"two"');
  expect(await live.ask("call")).toBe("two");
  await live.patch('"never"', '"unseen"');
  await live.patch("addNever(server); addOptional", "addOptional");
  await settled(live);
  expect(reasons(live)).toEqual([]);
  for (const [from, to, name, shown = to] of [
    ['"second"', '"renamed"', "addSecond"],
    ['"first"', '"foremost"', "addFirst"],
    ["Configured.", "Reconfigured.", "addFirst"],
    ["Described.", "Told.", "describe"],
    ["isWanted = false", "isWanted = true", "addOptional", '"optional"'],
    ["Named.", "Called.", "addNamed"],
    ["addNamed(server); }", "addNamed(server); addLast(server); }", "addAll", '"last"'],
  ]) {
    await live.patch(from, to);
    expect(await live.ask("list")).not.toContain(shown);
    expect((await live.next("kept")).functions).toEqual([name]);
    expect((await live.save(live.project.read("app.ts"))).event).toBe("restart");
    await live.ask("join");
    expect(await live.ask("list")).toContain(shown);
  }
  expect(reasons(live)).toHaveLength(7);
});

test("there is no notice where nothing old is in use", async () => {
  const live = await LiveProgram.start(
    `import { EventEmitter } from "node:events";
import { retry } from "retry";
const env: Record<string, string> = {};
function limit(next: () => string) { if (!env.LIMIT) return next(); return "no"; }
function routeA() { return "a v1"; }
export const a = () => limit(routeA);
export const b = () => limit(() => "b");

const cache = new Map<string, string>();
function label() { return "label v1"; }
export function cached() { if (!cache.has("key")) cache.set("key", label()); return cache.get("key"); }
export function clear() { cache.clear(); }

let token: string | undefined;
function sign() { return "token v1"; }
export const signed = () => (token ??= sign());
export const own = () => (token ??= "own v1");
export function expire() { token = undefined; }

class Request { #user?: string; user() { return (this.#user ??= "user v1"); } }
export const user = () => new Request().user();

export function respond() { const response = new EventEmitter(); response.on("finish v1", () => 0); }

let pool: EventEmitter | undefined;
function query(text: string) { pool ??= new EventEmitter().on("error", () => 0); return text; }
export function select() { const text = "select v1"; return query(text); }

const fetchOnce = retry(() => "fetched v1");
let turn = 0;
export function sometimes() { return turn++ % 2 ? "skipped" : fetchOnce(); }
${PAUSE}`,
    { files: { "node_modules/retry/index.js": "exports.retry = (make) => () => make();" } },
  );
  const askAll = async (...names: string[]) => {
    const answers = [];
    for (const name of names) answers.push(await live.ask(name));
    return answers.join();
  };
  await askAll("a", "cached", "clear", "signed", "expire", "own", "expire");
  await askAll("user", "respond", "select", "sometimes");
  expect((await live.save(live.project.read("app.ts").replaceAll("v1", "v2"))).event).toBe("patch");
  expect(await askAll("a", "b", "cached", "cached", "signed", "signed", "user", "sometimes")).toBe(
    "a v2,b,label v2,label v2,token v2,token v2,user v2,skipped",
  );
  await settled(live, "pause");
  expect(reasons(live)).toEqual([]);
});

test("a result is kept in an instance's field, or behind a flag that the callee sets", async () => {
  const live = await LiveProgram.start(`class Service {
  #mode?: string;
  isReady = false;
  name = "";
  mode() { return (this.#mode ??= "mode v1"); }
  prepare() { this.isReady = true; this.name = "name v1"; }
  describe() { if (!this.isReady) this.prepare(); return this.name; }
}
const service = new Service();
export const probe = () => [service.mode(), service.describe()];
`);
  await live.ask();
  await live.patch("mode v1", "mode v2", "name v1", "name v2");
  expect(await live.ask()).toEqual(["mode v1", "name v1"]);
  expect((await live.next("kept")).functions).toEqual(["Service.mode"]);
  expect((await live.next("kept")).functions).toEqual(["Service.prepare"]);
});

test("a callback whose result a package keeps is not said to have run", async () => {
  const live = await LiveProgram.start(
    `import { defer, firstValueFrom, of, shareReplay } from "rxjs";
import { z } from "zod";
const schema = z.lazy(() => z.literal("v1"));
const shared = defer(() => of("v1")).pipe(shareReplay(1));
export async function probe() { return ["v1", schema.safeParse("v" + 1).success, await firstValueFrom(shared)]; }
`,
    { links: ["rxjs", "zod"] },
  );
  await live.ask();
  await live.save(live.project.read("app.ts").replaceAll("v1", "v2"));
  expect(await live.ask()).toEqual(["v2", true, "v1"]);
  await settled(live);
  expect(live.all("ran").flatMap(({ functions }) => functions)).toEqual(["probe"]);
});

test("a method that is given to a context is kept only if the old one is used again", async () => {
  const app = `let last: any;
function prepare(context: any) { const theme = "system"; context.render = () => theme; }
export function request() { last = {}; prepare(last); return last.render(); }
export const again = () => last.render();
`;
  const live = await LiveProgram.start(app);
  expect(await live.ask("request")).toBe("system");
  await live.patch('"system"', '"dark"');
  expect([await live.ask("request"), await live.ask("again")]).toEqual(["dark", "dark"]);
  await live.patch('"dark"', '"light"');
  expect(live.all("kept")).toEqual([]);
  expect(await live.ask("again")).toBe("dark");
  expect(await live.next("kept")).toMatchObject({ functions: ["prepare"] });
});
