// Workers, forked children and cluster workers are patched as the main thread is.
import { describe, expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";

const SHARED = `export function greet() { return "old"; }
export function configure() { return 1; }
`;

/** Answers each message with its count of them, and what `greet` gives. */
const CHILD = `import { parentPort } from "node:worker_threads";
import { configure, greet } from "./shared.js";
const settings = configure();
let count = 0;
const answer = () => [++count, greet(), settings];
if (parentPort) parentPort.on("message", () => parentPort!.postMessage(answer()));
else process.on("message", () => process.send!(answer()));
if (parentPort) parentPort.postMessage("up");
else process.send!("up");
`;

const STDIO = `["ignore", 1, 2, "ipc"]`;
const STARTERS = {
  "worker thread": `new Worker("./child.ts")`,
  "forked child": `fork("child.ts", { stdio: ${STDIO} })`,
  "child with flags of its own": `fork("child.js", { execArgv: [], stdio: ${STDIO} })`,
  "cluster worker": `(cluster.setupPrimary({ exec: "child.ts", stdio: ${STDIO} }), cluster.fork())`,
};

const appWith = (starter: string) => `import { fork } from "node:child_process";
import cluster from "node:cluster";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { greet } from "./shared.js";
function start() { const child: any = ${starter}; return once(child, "message").then(() => child); }
const children = [start()];
async function askChild(started: any) {
  const child = await started;
  child.send ? child.send(0) : child.postMessage(0);
  return (await once(child, "message"))[0];
}
export const probe = async () => [greet(), ...(await Promise.all(children.map(askChild)))];
export const another = () => children.push(start());
`;

const files = { "shared.ts": SHARED, "child.ts": CHILD };

describe.each(Object.entries(STARTERS))("a %s", (_, starter) => {
  test.each(["module", "commonjs"])("in a package of type %s", async (type) => {
    const live = await LiveProgram.start(appWith(starter), { type, files });
    expect(await live.ask()).toEqual(["old", [1, "old", 1]]);
    expect(await live.editIn("shared.ts", '"old"', '"new"')).toMatchObject({
      functions: ["greet"],
    });
    expect(await live.ask()).toEqual(["new", [2, "new", 1]]);

    // One that starts later has the current code, and takes the next patch too.
    await live.ask("another");
    expect(await live.ask()).toEqual(["new", [3, "new", 1], [1, "new", 1]]);
    const helper = 'return suffixed(); }\nfunction suffixed() { return "newer";';
    expect((await live.editIn("shared.ts", 'return "new";', helper)).event).toBe("patch");
    expect(await live.ask()).toEqual(["newer", [4, "newer", 1], [2, "newer", 1]]);
    expect(live.all("patch")).toHaveLength(2);

    // The main thread has never run this, but the child's start-up has.
    expect((await live.editIn("shared.ts", "return 1", "return 2")).reason).toMatch(/^configure/);
    expect(await live.ask()).toEqual(["newer", [1, "newer", 2]]);
    expect(live.all("ran").filter(({ functions }) => functions.includes("greet"))).toHaveLength(2);
  });
});

test("a save that one process cannot take is applied in none, even one that starts meanwhile", async () => {
  const picky = `if (process.send) throw new Error("not in a child");\nexport const word = "new";`;
  const live = await LiveProgram.start(appWith(STARTERS["forked child"]), {
    files: {
      ...files,
      "node_modules/picky/index.js": picky,
      "node_modules/picky/package.json": { type: "module" },
    },
  });
  await live.ask();
  const event = await live.save(
    `import { word } from "picky";\n${SHARED.replace('"old"', "word")}`,
    "shared.ts",
  );
  expect(event).toMatchObject({
    event: "error",
    diagnostics: [{ message: expect.stringContaining("not in a child") }],
  });
  await live.ask("another");
  expect(await live.ask()).toEqual(["old", [2, "old", 1], [1, "old", 1]]);
});

test("what a child ran during start-up still counts after it has ended", async () => {
  const app = `import { fork } from "node:child_process";
import { once } from "node:events";
import { greet } from "./shared.js";
const child = fork("setup.ts", { stdio: ${STDIO} });
const [[made]] = await Promise.all([once(child, "message"), once(child, "close")]);
export const probe = () => [greet(), made];
`;
  const setup = `import { configure } from "./shared.js";\nprocess.send!(configure());`;
  const live = await LiveProgram.start(app, { files: { ...files, "setup.ts": setup } });
  expect(await live.ask()).toEqual(["old", 1]);
  expect((await live.editIn("shared.ts", '"old"', '"new"')).event).toBe("patch");
  expect((await live.editIn("shared.ts", "return 1", "return 2")).reason).toBe(
    "shared.ts changed, and ran in a worker or child process during start-up",
  );
  expect(await live.ask()).toEqual(["new", 2]);
});

test("a server that only cluster workers load is patched in all of them", async () => {
  const main = `import cluster from "node:cluster";
if (cluster.isPrimary) for (const _ of [1, 2]) cluster.fork().on("listening", ({ port }) => console.log("port", port));
else require("./server");
`;
  const server = `import http from "node:http";
let count = 0;
http.createServer((_, response) => response.end(JSON.stringify([process.pid, ++count, "old"]))).listen(0, "127.0.0.1");
`;
  const live = await LiveProgram.start("", {
    type: "commonjs",
    files: { "main.ts": main, "server.ts": server },
  });
  await expect.poll(() => live.srcd.stdout.match(/port/g), { timeout: 60_000 }).toHaveLength(2);
  const url = `http://127.0.0.1:${/port (\d+)/.exec(live.srcd.stdout)![1]}`;
  const askBoth = async () => {
    const answers = new Map<number, [number, string]>();
    for (let tries = 0; answers.size < 2 && tries < 100; tries++) {
      const response = await fetch(url, { headers: { connection: "close" } });
      const [pid, ...rest] = (await response.json()) as [number, number, string];
      answers.set(pid, rest);
    }
    return [...answers.values()];
  };
  expect((await askBoth()).map(([, word]) => word)).toEqual(["old", "old"]);
  expect((await live.editIn("server.ts", '"old"', '"new"')).event).toBe("patch");
  expect((await askBoth()).map(([count, word]) => count > 1 && word)).toEqual(["new", "new"]);
});

test("a message that is sent to a cluster worker at once is not lost", async () => {
  const app = `import cluster from "node:cluster";
import { once } from "node:events";
cluster.setupPrimary({ exec: "echo.ts", stdio: ${STDIO} });
const worker = cluster.fork();
worker.send("early");
const echoed = once(worker, "message");
export const probe = async () => (await echoed)[0];
`;
  const echo = 'process.on("message", (message) => process.send!(message));';
  const live = await LiveProgram.start(app, { type: "commonjs", files: { "echo.ts": echo } });
  expect(await live.ask()).toBe("early");
});

test("a child whose flags bring a loader of its own gets no agent", async () => {
  const app = `import { fork } from "node:child_process";
import { once } from "node:events";
const options = { execArgv: ["--import", "./loader.mjs"], stdio: ${STDIO} };
export const probe = async () => (await once(fork("child.cjs", options), "message"))[0];
`;
  const files = { "loader.mjs": "", "child.cjs": "process.send(process.execArgv);" };
  const live = await LiveProgram.start(app, { files });
  expect(await live.ask()).toEqual(["--import", "./loader.mjs"]);
});

test("a detached child needs nothing of srcd", async () => {
  const app = `import { fork } from "node:child_process";
import { once } from "node:events";
export const probe = async () => (await once(fork("child.ts", { detached: true, stdio: ${STDIO} }), "message"))[0];
`;
  const child = "process.send!(typeof (globalThis as any).__srcd_agent);";
  const live = await LiveProgram.start(app, { files: { "child.ts": child } });
  expect(await live.ask()).toBe("undefined");
});
