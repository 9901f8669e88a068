import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { isAlive, LiveProgram } from "../support/live.js";
import { eventually, Process, CLI, Scratch } from "../support/project.js";

test("an Express server takes 100 edits under load, and keeps its one socket, timer and counter", async () => {
  const app = `import express from "express";
import { once } from "node:events";
let served = 0;
const app = express();
app.get("/", (request, response) => {
  response.json({ version: 0, served: ++served });
});
const server = app.listen(0, "127.0.0.1");
const listening = once(server, "listening");
setInterval(() => {}, 1000);
export async function port() { await listening; return server.address().port; }
export const resources = () => process.getActiveResourcesInfo().filter((name) => /TCPServer|Timeout/.test(name));
`;
  const live = await LiveProgram.start(app, { links: ["express"] });
  const port = await live.ask("port");
  const resources = await live.ask("resources");
  const agent = new http.Agent({ keepAlive: true });
  let answered = 0;
  const get = () =>
    new Promise<any>((resolve, reject) => {
      http
        .get({ host: "127.0.0.1", port, agent }, async (response) => {
          answered++;
          resolve(JSON.parse(Buffer.concat(await response.toArray()).toString()));
        })
        .on("error", reject);
    });
  let isEditing = true;
  const load = Array.from({ length: 2 }, async () => {
    for (let sent = 0; isEditing && sent < 20_000; sent++) await get();
  });
  for (let version = 1; version <= 100; version++) {
    await live.patch(`version: ${version - 1},`, `version: ${version},`);
    expect((await get()).version).toBe(version);
  }
  isEditing = false;
  await Promise.all(load);
  expect((await get()).served).toBe(answered);
  expect(answered).toBeGreaterThan(200);
  agent.destroy();
  expect(await live.ask("resources")).toEqual(resources);
});

test("memory stays flat in both processes over 1,000 patches", async () => {
  const padding = `  void "${"x".repeat(4000)}";\n`;
  const text = (n: number) => `import { src } from "srcd";
export function probe() {\n${padding}  return [${n}, [0].map(() => src().line)];\n}
export function heap() { for (let i = 0; i < 8; i++) gc(); return process.memoryUsage().heapUsed; }
`;
  // srcd reports its own heap when asked by a signal that it passes on to nobody.
  const meter = `process.on("SIGWINCH", () => { for (let i = 0; i < 8; i++) gc(); console.error(JSON.stringify({ event: "heap", bytes: process.memoryUsage().heapUsed })); });`;
  const flags = ["--expose-gc", "--import", `data:text/javascript,${encodeURIComponent(meter)}`];
  // From Node 26, V8's own cache of what `eval` was given outlasts a forced collection.
  const uncached = Number.parseInt(process.versions.node) >= 26 ? ["--no-compilation-cache"] : [];
  const live = await LiveProgram.start(text(0), { args: ["--expose-gc", ...uncached], flags });
  const run = async (from: number, to: number) => {
    for (let n = from; n <= to; n++) {
      expect((await live.save(text(n))).event).toBe("patch");
      if (n % 10 === 0) expect(await live.ask()).toEqual([n, [4]]);
    }
    live.srcd.child.kill("SIGWINCH");
    return [(await live.next("heap")).bytes, await live.ask("heap")];
  };
  const before = await run(1, 300);
  const after = await run(301, 1300);
  // Keeping even one copy of each patch would take 4 MB.
  expect(after[0] - before[0]).toBeLessThan(2_500_000);
  expect(after[1] - before[1]).toBeLessThan(2_500_000);
});

test("Ctrl-C waits for a slow handler", async () => {
  const live = await LiveProgram.start(
    `process.on("SIGINT", () => setTimeout(() => { console.log("closed"); process.exit(7); }, 300));`,
  );
  expect(await live.srcd.kill("SIGINT")).toBe(7);
  expect(live.srcd.stdout).toBe("closed\n");
});

test("a program that ignores SIGTERM is killed, on a restart and at the end", async () => {
  const live = await LiveProgram.start(
    `process.on("SIGTERM", () => {});\nexport const probe = () => process.pid;\n`,
  );
  const first = await live.ask();
  await live.edit("process.on", "void 0;\nprocess.on");
  const second = await live.ask();
  expect([isAlive(first), isAlive(second)]).toEqual([false, true]);
  await live.srcd.kill("SIGTERM");
  expect(isAlive(second)).toBe(false);
});

test("a program does not outlive an srcd that is killed", async () => {
  const live = await LiveProgram.start(
    `setInterval(() => {}, 1000);\nexport const probe = () => process.pid;\n`,
  );
  const pid = await live.ask();
  // The program shares srcd's output, so this waits for both.
  await live.srcd.kill("SIGKILL");
  await eventually(() => expect(isAlive(pid)).toBe(false));
});

test("a program gets all of standard input and its arguments, and the channel does not keep it alive", async () => {
  const main = `let length = 0;\nprocess.stdin.on("data", (data) => (length += data.length)).on("end", () => console.log(length, process.argv.slice(2)));\n`;
  const srcd = new Process([CLI, "watch", "--json", "main.ts", "--restart", "a b"], {
    cwd: new Scratch({ "main.ts": main }).root,
  });
  srcd.child.stdin.end("x".repeat(300_000));
  expect(await srcd.next("exit")).toMatchObject({ code: 0 });
  await eventually(() => expect(srcd.stdout).toBe("300000 [ '--restart', 'a b' ]\n"));
});

test("a forked child has its own process.send, and the next one gets an edit to its code", async () => {
  const app = `import { fork } from "node:child_process";
import { once } from "node:events";
export const probe = async () => (await once(fork("child.ts", { stdio: ["ignore", 1, 2, "ipc"] }), "message"))[0];
`;
  const live = await LiveProgram.start(app, {
    files: { "child.ts": "process.send!(1 as number);" },
  });
  expect(await live.ask()).toBe(1);
  await live.childrenEnded();
  expect((await live.save("process.send!(2 as number);", "child.ts")).event).toBe("patch");
  expect(await live.ask()).toBe(2);
});

describe("a child that ended just before a save is no reason to restart", () => {
  const app = `import { fork } from "node:child_process";
import { once } from "node:events";
let child: ReturnType<typeof fork>;
export const probe = async () => (await once((child = fork("child.ts")), "message"))[0];
export const end = async () => void (child.send("end"), await once(child, "exit"));
`;
  const child = (n) => `process.once("message", () => process.exit()).send!(${n} as number);`;
  const files = { "child.ts": child(1) };

  test("if srcd was stopped meanwhile", async () => {
    const live = await LiveProgram.start(app, { files });
    expect(await live.ask()).toBe(1);
    live.srcd.child.kill("SIGSTOP");
    await live.ask("end");
    const saved = live.save(child(2), "child.ts");
    live.srcd.child.kill("SIGCONT");
    expect(await saved).toMatchObject({ event: "patch" });
    expect(await live.ask()).toBe(2);
  });

  test("if srcd reads the save before any of the child's last messages", async () => {
    // While a file named `hold` exists, srcd blocks just before it reads child.ts.
    const holder = `import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
const { readFileSync } = fs;
fs.readFileSync = (path, ...rest) => {
  if (String(path).endsWith("child.ts") && fs.existsSync("hold")) {
    fs.writeSync(2, '{"event":"held"}\\n');
    while (fs.existsSync("hold")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }
  return readFileSync(path, ...rest);
};
syncBuiltinESMExports();`;
    const flags = ["--import", `data:text/javascript,${encodeURIComponent(holder)}`];
    const live = await LiveProgram.start(app, { files, flags });
    expect(await live.ask()).toBe(1);
    live.project.write({ hold: "", ...files });
    await live.next("held");
    await live.ask("end");
    const saved = live.save(child(2), "child.ts");
    live.project.remove("hold");
    expect(await saved).toMatchObject({ event: "patch" });
    expect(await live.ask()).toBe(2);
  });
});

test("a file that is truncated and then written is never seen empty", async () => {
  const live = await LiveProgram.start("export const probe = () => 1;\n");
  live.project.write({ "app.ts": "" });
  expect(await live.ask()).toBe(1);
  live.project.write({ "app.ts": "export const probe = () => 2;\n" });
  expect((await live.next("patch", "restart")).event).toBe("patch");
  expect(await live.ask()).toBe(2);
});

test("start-up is followed however long it waits", async () => {
  const live = await LiveProgram.start(`import { setTimeout as sleep } from "node:timers/promises";
let mode = 0;
const configure = () => { mode = 1; };
sleep(16_000).then(() => configure());
export const probe = () => mode;
`);
  await sleep(16_000);
  await live.comesTo(1);
  const { reason } = await live.edit("mode = 1", "mode = 2");
  expect(reason).toMatch(/^configure has run only during start-up/);
});

describe.runIf(process.platform === "linux")("at a terminal", () => {
  function watching(main: string) {
    const project = new Scratch({ "package.json": { type: "module" }, "main.ts": main });
    const args = ["-qec", 'exec "$NODE" "$CLI" watch --json main.ts', "/dev/null"];
    const env = { NODE: process.execPath, CLI };
    return new Process(args, { cwd: project.root, command: "script", env });
  }

  test("`rs` restarts, more than once", async () => {
    const terminal = watching("setInterval(() => {}, 1000);");
    for (let count = 0; count < 2; count++) {
      await terminal.next("ready");
      terminal.child.stdin.write("rs\n");
      expect((await terminal.next("restart")).reason).toContain("rs");
    }
  });

  test("`rs` is the input of a program that reads there", async () => {
    const terminal = watching('process.stdin.on("data", (line) => console.log("got " + line));');
    await terminal.next("ready");
    terminal.child.stdin.write("rs\n");
    await eventually(() => expect(terminal.stdout).toContain("got rs"));
    expect(terminal.events.map(({ event }) => event)).toEqual(["ready"]);
  });

  test("a program that starts to read late gets what was typed before", async () => {
    const terminal = watching(
      'setTimeout(() => process.stdin.on("data", (line) => console.log("got " + line)), 1000);',
    );
    await terminal.next("ready");
    terminal.child.stdin.write("early\n");
    await eventually(() => expect(terminal.stdout).toContain("got early"));
  });
});
