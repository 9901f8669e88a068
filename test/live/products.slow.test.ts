// What real products do, and small programs do not.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { CLI, eventually, Process, Scratch } from "../support/project.js";

describe("code that is meant for CommonJS, under a tsconfig for a bundler", () => {
  const project = (main: string) =>
    new Scratch({
      "package.json": { name: "app" },
      "tsconfig.json": { compilerOptions: { module: "esnext", moduleResolution: "bundler" } },
      "node_modules/old/index.js": "Object.assign(module.exports, { word: 'hello' });",
      "main.ts": main,
    });

  test.each([
    ["__dirname", 'import "node:fs";\nconsole.log(__dirname ? "hello" : "");'],
    ["__dirname, later", 'import "node:fs";\nsetTimeout(() => console.log(__dirname && "hello"));'],
    ["a named import", 'import { word } from "old";\nconsole.log(word);'],
  ])("with %s, the error names the flag, and the flag mends it", async (_, main) => {
    const scratch = project(main);
    const hint = /"module" in its tsconfig.*--module commonjs/;
    expect(await scratch.srcd("run", "main.ts")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(hint),
    });
    expect(await scratch.srcd("run", "--module", "commonjs", "main.ts")).toMatchObject({
      status: 0,
      stdout: "hello\n",
    });
    const failing = scratch.start("watch", "--json", "main.ts");
    await failing.next("exit");
    expect(failing.stderr).toMatch(hint);
    const working = scratch.start("watch", "--json", "--module", "commonjs", "main.ts");
    expect(await working.next("exit")).toMatchObject({ code: 0 });
    expect(working.stdout).toBe("hello\n");
  });

  test("a package that says it is of ES modules gets no such advice", async () => {
    const scratch = project("export {};\nconsole.log(__dirname);");
    scratch.write({ "package.json": { type: "module" } });
    const { stderr } = await scratch.srcd("run", "main.ts");
    expect([stderr.includes("__dirname is not defined"), stderr.includes("--module")]).toEqual([
      true,
      false,
    ]);
  });
});

test("an edit to a built workspace package is answered once, and its build restarts", async () => {
  const project = new Scratch({
    "app/package.json": { name: "app" },
    "app/tsconfig.json": { compilerOptions: { module: "nodenext" } },
    "app/main.ts": 'import { n } from "lib";\nconsole.log(n);\nsetInterval(() => {}, 1000);',
    "lib/package.json": { name: "lib", main: "dist/index.js" },
    "lib/tsconfig.json": { compilerOptions: { outDir: "dist", rootDir: "src" }, include: ["src"] },
    "lib/src/index.ts": "export const n = 1;",
    "lib/dist/index.js": "exports.n = 1;",
  });
  fs.mkdirSync(project.path("app/node_modules"));
  fs.symlinkSync(project.path("lib"), project.path("app/node_modules/lib"), "junction");
  const srcd = new Process([CLI, "watch", "--json", "main.ts"], { cwd: project.path("app") });
  await srcd.next("ready");
  const warnings = () => srcd.events.filter(({ event }) => event === "warning");
  let n = 1;
  await eventually(() => {
    project.write({ "lib/src/index.ts": `export const n = ${++n};` });
    expect(warnings()).toHaveLength(1);
  });
  expect(JSON.stringify(warnings())).toMatch(/lib\/src\/index.ts.*built output of lib.*references/);
  project.write({
    "lib/src/index.ts": "export const n = 0;",
    "lib/dist/index.js": "exports.n = 0;",
  });
  await eventually(() => expect(srcd.stdout).toBe("1\n0\n"));
  expect(warnings()).toHaveLength(1);
});

test("a package that lists the whole project restarts it only for what start-up would load", async () => {
  const scanner = `const fs = require("fs");
const walk = (folder) => fs.readdirSync(folder, { withFileTypes: true }).flatMap((each) =>
  each.name === "node_modules" ? [] : each.isDirectory() ? walk(folder + "/" + each.name) : folder + "/" + each.name);
exports.load = (pattern) => walk(process.cwd()).filter((file) => pattern.test(file)).map(require).length;`;
  const app = `import { load } from "scanner";
const count = load(/routes\\/|\\.entity\\.ts$/);
export const probe = () => count;
`;
  const files = {
    "node_modules/scanner/index.js": scanner,
    "routes/a.ts": "export {};",
    "cats/cat.entity.ts": "export {};",
  };
  const live = await LiveProgram.start(app, { type: "commonjs", files });
  expect(await live.ask()).toBe(2);
  live.project.write({
    "app.log": "",
    "app.test.ts": "",
    "cats/unused.ts": "",
    "more/unused.ts": "",
  });
  // Listings are looked at five times a second.
  await sleep(1000);
  expect((await live.save("export {};", "routes/b.ts")).reason).toMatch(/^routes\/b.ts was added/);
  expect((await live.save("export {};", "dogs/dog.entity.ts")).reason).toMatch(/^dogs was added/);
  expect(await live.ask()).toBe(4);
});

describe("NODE_OPTIONS in an --env-file", () => {
  test("--inspect gives the port to the program", async () => {
    const app = 'import { url } from "node:inspector";\nexport const probe = () => url();\n';
    const server = net.createServer().listen(0, "127.0.0.1");
    await new Promise((resolve) => server.once("listening", resolve));
    const { port } = server.address() as { port: number };
    await new Promise((resolve) => server.close(resolve));
    const files = { ".env": `NODE_OPTIONS=--inspect=127.0.0.1:${port}` };
    const live = await LiveProgram.start(app, { files, args: ["--env-file=.env"] });
    expect(await live.ask()).toContain(`:${port}/`);
  });

  test("--require runs once in each run, and in no process that waits", async () => {
    const project = new Scratch({
      ".env": "NODE_OPTIONS=--require ./preload.cjs",
      "preload.cjs": 'if (require("worker_threads").isMainThread) console.log("preloaded");',
      "main.ts": "console.log(1);\nsetInterval(() => {}, 1000);",
    });
    // Node reads an `--env-file` among any of its arguments, and so runs the preload in srcd too.
    const srcd = project.start("watch", "--json", "--env-file=.env", "main.ts");
    await srcd.next("ready");
    await sleep(1500);
    project.write({ "main.ts": "console.log(2);\nsetInterval(() => {}, 1000);" });
    await eventually(() => expect(srcd.stdout).toBe("preloaded\npreloaded\n1\npreloaded\n2\n"));
  });
});

test("--kill-timeout is how long a program that ignores SIGTERM has", async () => {
  const app = `const run = JSON.parse("1");
process.on("SIGTERM", () => setTimeout(() => console.log("still here"), 3000));
export const probe = () => run;
`;
  const live = await LiveProgram.start(app, { args: ["--kill-timeout", "0"] });
  await live.ask();
  await live.edit('"1"', '"2"');
  expect([await live.ask(), live.srcd.stdout.includes("still here")]).toEqual([2, false]);
  expect((await live.project.srcd("watch", "--kill-timeout", "1s", "main.ts")).status).toBe(2);
});

const UNSHARE = ["--pid", "--fork", "--kill-child", "--mount-proc"];
const canUnshare = spawnSync("unshare", [...UNSHARE, "true"]).status === 0;

test.runIf(canUnshare)("as process 1, srcd says once that children need an init", async () => {
  const main = (n: number) =>
    `import { spawn } from "node:child_process";\nspawn("sleep", ["100"]);\nconsole.log(${n});`;
  const project = new Scratch({ "main.ts": main(0) });
  const srcd = new Process([...UNSHARE, process.execPath, CLI, "watch", "--json", "main.ts"], {
    cwd: project.root,
    command: "unshare",
  });
  for (const n of [1, 2]) {
    await srcd.next("ready");
    project.write({ "main.ts": main(n) });
  }
  await srcd.next("ready");
  expect(srcd.stderr.match(/docker run --init/g)).toHaveLength(1);
});

test("what a specifier means inside a package follows an install between two starts", async () => {
  const files = {
    "node_modules/outer/index.js": 'exports.word = require("inner");',
    "node_modules/inner/index.js": 'module.exports = "hoisted";',
  };
  const app = 'import { word } from "outer";\nexport const probe = () => word;\n';
  let live = await LiveProgram.start(app, { type: "commonjs", files });
  const again = async (change: Record<string, string>) => {
    await live.next("preload");
    await sleep(500);
    await live.srcd.kill();
    live.project.write(change);
    return (live = await live.again()).ask();
  };
  expect(await again({})).toBe("hoisted");
  expect(
    await again({ "node_modules/outer/node_modules/inner/index.js": 'module.exports = "nested";' }),
  ).toBe("nested");
  expect(
    await again({
      "node_modules/outer/node_modules/inner/package.json": '{ "main": "other.js" }',
      "node_modules/outer/node_modules/inner/other.js": 'module.exports = "main";',
    }),
  ).toBe("main");
});

describe("the agent's wrappers are as Node's own", () => {
  /** The same program gives the same answer on plain Node. */
  async function expectAsNode(body: string, links: string[] = []) {
    const code = `import fs from "node:fs";\nexport async function probe() {\n${body}\n}\n`;
    const live = await LiveProgram.start(code, { links });
    live.project.write({ "plain.mjs": `${code}console.log(JSON.stringify(await probe()));` });
    const expected = execFileSync(process.execPath, ["plain.mjs"], { cwd: live.project.root });
    expect(await live.ask()).toEqual(JSON.parse(String(expected)));
  }

  test("for a URL that is no path", () =>
    expectAsNode(`const url = new URL("file://host/x");
const read = fs.promises.readFile(url);
const written = fs.promises.writeFile(url, "");
return [fs.existsSync(url), ...(await Promise.allSettled([read, written])).map((each) => each.reason.code)];`));

  test("in a working directory that has been deleted", () =>
    expectAsNode(`fs.mkdirSync("gone");
process.chdir("gone");
fs.rmdirSync("../gone");
const written = fs.promises.writeFile("x", "");
return [fs.existsSync("x"), await written.catch((error) => error.syscall)];`));

  test.runIf(process.platform !== "win32")("writing a file never waits for srcd", async () => {
    const app = `import fs from "node:fs";
export function probe() { for (let n = 0; n < 100; n++) fs.writeFileSync("file" + n, ""); return "written"; }
`;
    const live = await LiveProgram.start(app);
    live.srcd.child.kill("SIGSTOP");
    expect(await live.ask()).toBe("written");
  });

  test("under mock-fs, a save is patched", async () => {
    const app = `import mock from "mock-fs";
export const turnOn = () => void mock({ "/made-up": "text" });
export function probe() { return 1; }
`;
    const live = await LiveProgram.start(app, { links: ["mock-fs"] });
    await live.ask("turnOn");
    await live.patch("return 1", "return 2");
    expect(await live.ask()).toBe(2);
  });

  test("a stack overflow in the middle of a question leaves later answers right", async () => {
    const app = `function deep(): void { try { deep(); } catch (error) { void new Error().stack; throw error; } }
export function overflow() { try { deep(); } catch {} }
export const probe = () => new Error().stack!.match(/app.ts:(\\d+)/)![1];
`;
    const live = await LiveProgram.start(app);
    await live.ask("overflow");
    expect(await live.ask()).toBe("3");
  });
});
