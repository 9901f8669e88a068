// `srcd status` and `srcd restart`, and the socket behind them.
import { once } from "node:events";
import fs from "node:fs";
import { connect } from "node:net";
import path from "node:path";
import { createInterface } from "node:readline";
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { CLI, eventually, Process, Scratch } from "../support/project.js";

const APP = `const log: string[] = [];
export function note() { log.push("one"); }
note();
export function probe() {
  return "a";
}
`;

/** A project with a temporary folder of its own, in which no other test's watch can be found. */
function isolated(tree: Record<string, string | object>) {
  const project = new Scratch({ "package.json": { type: "module" }, ...tree });
  const temporary = project.path("../tmp");
  fs.mkdirSync(temporary);
  const start = (...args: string[]) =>
    new Process([CLI, ...args], { cwd: project.root, env: { TMPDIR: temporary } });
  return { project, temporary, start, srcd: (...args: string[]) => start(...args).finish() };
}

const statusOf = async ({ project }: LiveProgram) =>
  (await project.srcd("status", "--json")).events[0];

test("status waits for a save, and lists what has not run and what was kept", async () => {
  const live = await LiveProgram.start(APP, { args: ["--poll"] });
  expect(await statusOf(live)).toMatchObject({
    event: "status",
    state: "running",
    pid: live.srcd.child.pid,
    entry: "main.ts",
    notRun: [],
    kept: [],
    held: [],
  });
  await live.ask("note");
  live.project.write({ "app.ts": `\n${APP.replace('"a"', '"b"').replace("one", "two")}` });
  expect(await statusOf(live)).toMatchObject({
    patch: { file: "app.ts", functions: ["note", "probe"] },
    notRun: [
      { file: "app.ts", name: "note", line: 3 },
      { file: "app.ts", name: "probe", line: 5 },
    ],
    kept: [{ file: "app.ts", functions: ["note"], line: 3 }],
  });

  expect(await live.ask()).toBe("b");
  await live.next("ran");
  live.project.write({ "app.ts": `\n\n${live.project.read("app.ts")}` });
  expect(await statusOf(live)).toMatchObject({ notRun: [{ line: 5 }], kept: [{ line: 5 }] });
  expect((await live.project.srcd("status")).stdout).toMatch(
    /^main\.ts: running\n.*\n {2}not run yet: note at app\.ts:5\n {2}kept: note at /,
  );
});

test("status waits for a restart, and says why a save waits and how the program ended", async () => {
  const live = await LiveProgram.start(APP);
  const slow = "for (const end = Date.now() + 700; Date.now() < end; );";
  live.project.write({ "app.ts": APP + slow });
  expect((await statusOf(live)).state).toBe("running");
  expect(live.all("ready")).toHaveLength(2);

  live.project.write({ "app.ts": `${APP}const x = ;` });
  expect(await statusOf(live)).toMatchObject({ state: "waiting", reason: "app.ts has an error" });
  expect(await live.project.srcd("restart")).toMatchObject({
    status: 1,
    stdout: "main.ts: waiting: app.ts has an error\n",
  });

  live.project.write({ "app.ts": `${APP}throw new RangeError("no \\x1b[2J");` });
  expect(await statusOf(live)).toMatchObject({
    state: "exited",
    exit: { code: 1 },
    crash: { message: "RangeError: no \x1b[2J", file: "app.ts", line: 7 },
  });
  expect(live.all("cleared")).toEqual([{ event: "cleared", file: "app.ts" }]);
  expect((await live.project.srcd("status")).stdout).toContain(
    "app.ts:7: RangeError: no \\u001b[2J",
  );
});

test("status waits for a new import's file", async () => {
  const live = await LiveProgram.start(APP);
  live.project.write({ "app.ts": `import { b } from "./b.js";\n${APP.replace('"a"', "b")}` });
  expect((await statusOf(live)).reason).toBe('app.ts has an error: Cannot find "./b.js".');
  live.project.write({ "b.ts": 'export const b = "b";' });
  expect((await statusOf(live)).state).toBe("running");
  expect(await live.ask()).toBe("b");
  expect(live.all("cleared")).toHaveLength(1);
});

test("status lists the packages that could not load early", async () => {
  const live = await LiveProgram.start(`import "noisy";\n${APP}`, {
    files: { "node_modules/noisy/index.js": 'console.log("loaded");' },
  });
  await eventually(async () =>
    expect((await statusOf(live)).held).toEqual([{ name: "noisy", reason: expect.any(String) }]),
  );
});

test("restart returns when the new run is ready", async () => {
  const live = await LiveProgram.start(APP);
  const before = await live.pid();
  expect(await live.project.srcd("restart")).toMatchObject({
    status: 0,
    stdout: "main.ts: running\n",
  });
  expect(live.all("ready")).toHaveLength(2);
  expect(await live.pid()).not.toBe(before);
});

test("a first start that is under way is `starting`", async () => {
  const { start, srcd } = isolated({ "main.ts": 'console.log("begun"); for (;;);' });
  const watch = start("watch", "--kill-timeout", "0", "main.ts");
  await eventually(() => expect(watch.stdout).toContain("begun"));
  expect((await srcd("status", "--json")).events).toMatchObject([{ state: "starting" }]);
  await watch.kill();
});

test("several watches are told apart, and one that was killed is cleaned up", async () => {
  const forever = "setInterval(() => {}, 1000);";
  const { project, temporary, start, srcd } = isolated({
    "a.ts": forever,
    "b.ts": forever,
    "other/tsconfig.json": {},
  });
  expect(await srcd("status")).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("No `srcd watch"),
  });
  expect((await srcd("restart")).status).toBe(1);
  const [a, b] = ["a.ts", "b.ts"].map((entry) => start("watch", "--json", entry));
  await Promise.all([a.next("ready"), b.next("ready")]);
  await eventually(async () =>
    expect((await srcd("status")).stdout).toBe("a.ts: running\nb.ts: running\n"),
  );
  expect((await srcd("status", "-p", project.path("other"))).status).toBe(1);

  expect((await srcd("restart", "b.ts")).stdout).toBe("b.ts: running\n");
  await b.next("restart");
  expect(a.events.map(({ event }) => event)).not.toContain("restart");

  await a.kill("SIGKILL");
  expect((await srcd("status")).stdout).toBe("b.ts: running\n");
  await b.kill();
  expect(fs.readdirSync(temporary)).toEqual([]);
});

test("the socket is private, and refuses what is not a request", async () => {
  const { temporary, start, srcd } = isolated({ "main.ts": "setInterval(() => {}, 1000);" });
  await start("watch", "--json", "main.ts").next("ready");
  expect((await srcd("status")).status).toBe(0);
  const folder = path.join(temporary, fs.readdirSync(temporary)[0]);
  expect(fs.statSync(folder).mode & 0o777).toBe(0o700);

  const socket = connect(path.join(folder, "control"));
  const replies = createInterface({ input: socket });
  const wrong = [
    "process.exit()",
    "null",
    '{"id":1,"name":"constructor"}',
    '{"id":1,"name":"forecast","args":[1,2]}',
  ];
  for (const line of wrong) {
    socket.write(`${line}\n`);
    expect(JSON.parse((await once(replies, "line"))[0])).toHaveProperty("error");
  }
  socket.destroy();
  expect((await srcd("status")).status).toBe(0);

  // Another user could have put a socket in such a folder.
  fs.chmodSync(folder, 0o777);
  expect((await srcd("status")).status).toBe(1);
});

test("the terminal has a line for each start, and for an error that has cleared", async () => {
  const main = "setInterval(() => {}, 1000);\n";
  const { project, start, srcd } = isolated({ "main.ts": main });
  const watch = start("watch", "main.ts");
  await eventually(() => expect(watch.stderr).toContain("ready"));
  for (const text of [`${main}const x = ;`, `${main}console.log();`]) {
    project.write({ "main.ts": text });
    await srcd("status");
  }
  await eventually(() =>
    expect(watch.stderr.match(/^srcd: .*/gm)).toEqual([
      expect.stringMatching(/^srcd: ready in [\d.]+ m?s$/),
      "srcd: main.ts has no errors now",
      expect.stringMatching(/^srcd: restarting: /),
      expect.stringMatching(/^srcd: ready in /),
    ]),
  );
  expect((await srcd("--help")).stdout).toMatch(/\brs\b/);
});
