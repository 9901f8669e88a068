// Work that repeats is not start-up, even where a package's loop drives it. Start-up that goes on
// after the other side spoke first still is.
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { settled } from "../support/notices.js";
import { startRedis } from "../support/redis.js";

/** `probe` gives the result of the next turn. `feed` causes one, where it does not come by itself. */
const HEAD = `let finish = (_: unknown) => {};
function format(text: string) { return text + " format v1"; }
async function handle() { await null; const result = format("handle v1"); finish(result); return result; }
export const probe = () => new Promise((resolve) => { finish = resolve; feed(); });
const connection = { host: "127.0.0.1", port: Number(process.env.REDIS_PORT) };
`;

const LOOPS = {
  bullmq: `import { Queue, Worker } from "bullmq";
const queue = new Queue("jobs", { connection });
new Worker("jobs", handle, { connection });
const feed = () => queue.add("job", {});`,
  bull: `import Bull from "bull";
const queue = new Bull("jobs", { redis: connection });
queue.process(handle);
const feed = () => queue.add({});`,
  "node-cron": `import cron from "node-cron";
cron.schedule("* * * * * *", handle);
const feed = () => {};`,
  croner: `import { Cron } from "croner";
new Cron("* * * * * *", handle);
const feed = () => {};`,
  "stream.map": `import { PassThrough } from "node:stream";
const input = new PassThrough({ objectMode: true });
input.map(handle).resume();
const feed = () => input.write(1);`,
  "Readable.from": `import { EventEmitter, on } from "node:events";
import { Readable } from "node:stream";
const input = new EventEmitter();
Readable.from(on(input, "job")).on("data", handle);
const feed = () => input.emit("job");`,
  "a timer that sets itself again": `function tick() { void handle(); setTimeout(tick, 50); }
setTimeout(tick, 50);
const feed = () => {};`,
};

test.each(Object.entries(LOOPS))("%s: patched with one turn between saves", async (name, code) => {
  const env = name.startsWith("bull") ? { REDIS_PORT: String(await startRedis()) } : {};
  const links = ["bullmq", "bull", "node-cron", "croner"];
  const live = await LiveProgram.start(`${HEAD}${code}\n`, { links, env });
  for (let version = 1; version <= 3; version++) {
    await live.comesTo(`handle v${version} format v${version}`);
    const text = live.project.read("app.ts").replaceAll(`v${version}`, `v${version + 1}`);
    expect(await live.save(text)).toEqual({
      event: "patch",
      file: "app.ts",
      functions: ["format", "handle"],
    });
  }
  await live.comesTo("handle v4 format v4");
  await settled(live);
  expect(live.all("kept")).toEqual([]);
});

test("beside a worker, what start-up does once through a package or a stream restarts", async () => {
  const live = await LiveProgram.start(
    `import { Readable } from "node:stream";
import { Worker } from "bullmq";
import Fastify from "fastify";
import { Redis } from "ioredis";
const connection = { host: "127.0.0.1", port: Number(process.env.REDIS_PORT) };
const state: Record<string, number> = {};
const app = Fastify().register(async () => { new Worker("jobs", async () => {}, { connection }); state.plugin = 1; });
new Redis(connection).ping(() => { state.reply = 1; });
Readable.from([1, 2]).forEach(() => { state.stream = 1; });
await app.ready();
export const probe = () => state;
`,
    { links: ["bullmq", "fastify", "ioredis"], env: { REDIS_PORT: String(await startRedis()) } },
  );
  const expected = { plugin: 1, reply: 1, stream: 1 };
  for (const name of Object.keys(expected)) {
    await live.comesTo(expected);
    const { reason } = await live.edit(`state.${name} = 1`, `state.${name} = 2`);
    expect(reason, name).toMatch(/has run only during start-up/);
    expected[name] = 2;
  }
});

const SPEAKERS = {
  server: `const listener = net.createServer((socket) => socket.write("row")).listen(0, "127.0.0.1", () =>
  net.connect(listener.address().port, "127.0.0.1").on("data", (row) => { SET; }));`,
  output: `spawn(process.execPath, ["-e", "console.log('starting'); setTimeout(console.log, 50, 'row'); process.stdin.resume()"])
  .stdout.on("data", (row) => { if (String(row).includes("row")) SET; });`,
  child: 'fork("child.cjs").on("message", (row) => { SET; });',
  worker: `new Worker("require('worker_threads').parentPort.postMessage('row')", { eval: true })
  .once("message", async (row) => { await null; SET; });`,
};

test("start-up goes on after the other side has spoken first", async () => {
  const parts = Object.entries(SPEAKERS).map(
    ([name, code]) => `const ${name} = (_: unknown) => "${name} v1";
${code.replace("SET", `config.${name} = ${name}(row)`)}\n`,
  );
  const live = await LiveProgram.start(
    `import { fork, spawn } from "node:child_process";
import net from "node:net";
import { Worker } from "node:worker_threads";
const config: Record<string, string> = {};
${parts.join("")}export const probe = () => config;
`,
    { files: { "child.cjs": 'process.on("message", () => {}).send("row");' } },
  );
  const expected = Object.fromEntries(Object.keys(SPEAKERS).map((name) => [name, `${name} v1`]));
  for (const name of Object.keys(SPEAKERS)) {
    await live.comesTo(expected);
    const { reason } = await live.edit(`${name} v1`, `${name} v2`);
    expect(reason).toContain(`${name} has run only during start-up`);
    expected[name] = `${name} v2`;
  }
  await live.comesTo(expected);
});
