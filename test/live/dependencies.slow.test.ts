// What a program depends on besides the code that it has loaded.
import fs from "node:fs";
import { expect, test } from "vitest";
import { isAlive, LiveProgram } from "../support/live.js";
import { eventually, Scratch } from "../support/project.js";

const restarted = async (live: LiveProgram) => {
  const { reason } = await live.next("restart");
  await live.next("ready");
  return reason;
};

test("what start-up read restarts the program, and what it wrote or read later does not", async () => {
  const app = `import fs from "node:fs";
const query = fs.readFileSync("query.sql", "utf8");
const page = await fs.promises.readFile(new URL("page.html", import.meta.url), "utf8");
const plugins = fs.readdirSync("plugins");
if (fs.existsSync(".env.local")) process.loadEnvFile(".env.local");
const log = fs.readFileSync("log.txt", "utf8");
const note = () => fs.appendFileSync("log.txt", "x");
export function probe() {
  note();
  return [process.env.A, process.env.B, query, page, plugins, fs.readFileSync("late.txt", "utf8"), 1];
}
`;
  const files = {
    ".env": "A=1",
    "query.sql": "q1",
    "page.html": "p1",
    "plugins/a": "",
    "log.txt": "x",
    "late.txt": "l1",
  };
  const live = await LiveProgram.start(app, { files, args: ["--env-file", ".env"] });
  expect(await live.ask()).toEqual(["1", null, "q1", "p1", ["a"], "l1", 1]);
  expect((await live.save("A=2", ".env")).reason).toBe(".env changed");
  for (const [file, text, what] of [
    ["query.sql", "q2", "changed"],
    ["page.html", "p2", "changed"],
    [".env.local", "B=2", "was added"],
    ["plugins/b", "b", "was added to a folder that start-up listed"],
  ]) {
    await live.ask();
    expect((await live.save(text, file)).reason).toBe(`${file} ${what}`);
  }
  await live.ask();
  live.project.write({ "late.txt": "l2", "plugins/.b.swp": "" });
  await live.patch('"utf8"), 1]', '"utf8"), 2]');
  expect(await live.ask()).toEqual(["2", "2", "q2", "p2", ["a", "b"], "l2", 2]);
  expect(live.all("restart")).toHaveLength(5);
});

test("--include adds files, and --exclude takes them away", async () => {
  const app = `import fs from "node:fs";
import data from "./data/state.json" with { type: "json" };
import { frozen } from "./frozen.js";
export function probe() { fs.writeFileSync("data/state.json", String(Math.random())); return [typeof data, frozen(), 1]; }
`;
  const files = {
    "data/state.json": "1",
    "frozen.ts": "export const frozen = () => 1;",
    "views/a.txt": "a",
  };
  const args = ["--exclude", "data", "--exclude", "./fro*.ts", "--include", "views/**/*.txt"];
  const live = await LiveProgram.start(app, { files, args });
  await live.ask();
  live.project.write({ "frozen.ts": "export const frozen = () => 2;", "views/a.md": "" });
  await live.patch("1]", "2]");
  expect(await live.ask()).toEqual(["number", 1, 2]);
  expect((await live.save("b", "views/deep/b.txt")).reason).toBe("views/deep/b.txt was added");
  expect(await live.ask()).toEqual(["number", 2, 2]);
  expect(live.all("restart")).toHaveLength(1);
});

test("a missing file that appears runs the program again", async () => {
  const project = new Scratch({
    "package.json": { type: "module" },
    "src/tsconfig.json": { compilerOptions: { module: "nodenext" } },
    "src/main.ts": `import data from "./data.json";\nimport { api } from "../gen/api.js";\nconsole.log(data, api);\n`,
  });
  const srcd = project.start("watch", "--json", "src/main.ts");
  expect(await srcd.next("exit")).toMatchObject({ code: 1 });
  project.write({ "src/data.json": "1" });
  expect(await srcd.next("exit")).toMatchObject({ code: 1 });
  project.write({ "gen/api.ts": "export const api: number = 2;" });
  expect(await srcd.next("exit")).toMatchObject({ code: 0 });
  await eventually(() => expect(srcd.stdout).toBe("1 2\n"));
});

test("an import is followed to a link's new target, and to a file that hides the old one", async () => {
  const same = "export const name = import.meta.url.slice(-6);";
  const app = `import { where } from "./lib";
export const probe = async () => [(await import("./current.js")).name, where];
`;
  const files = {
    "one.ts": same,
    "two.ts": same,
    "lib/index.ts": 'export const where = "folder";',
  };
  const live = await LiveProgram.start(app, { files });
  const point = (target: string) => {
    fs.symlinkSync(target, live.project.path("link"));
    live.project.move("link", "current.ts");
  };
  point("one.ts");
  await live.comesTo(["one.ts", "folder"]);
  live.catchUp();
  point("two.ts");
  expect(await restarted(live)).toMatch(/current\.js" in app\.ts now leads to two\.ts$/);
  expect((await live.save('export const where = "file";', "lib.ts")).reason).toBe(
    '"./lib" in app.ts now leads to lib.ts',
  );
  expect(await live.ask()).toEqual(["two.ts", "file"]);
});

test("an import() that failed, and that the program caught, works once it is mended", async () => {
  const app = `export const probe = () => import("./late.js").then(({ n }) => n, () => "failed");\n`;
  const live = await LiveProgram.start(app, { files: { "late.ts": "export const n = ;" } });
  expect(await live.ask()).toBe("failed");
  expect((await live.next("error")).file).toBe("late.ts");
  expect((await live.save("export const n = missing;", "late.ts")).event).toBe("restart");
  expect(await live.ask()).toBe("failed");
  expect((await live.save("const missing = 1;\nexport const n = missing;", "late.ts")).event).toBe(
    "restart",
  );
  expect(await live.ask()).toBe(1);
});

test("a restart and a stop end the program's children and theirs, but not one that was detached", async () => {
  const app = `import { spawn } from "node:child_process";
import { once } from "node:events";
const idle = "setTimeout(() => {}, 60_000)";
const parent = "console.log(require('child_process').spawn(process.execPath, ['-e', '" + idle + "']).pid)";
const child = spawn(process.execPath, ["-e", parent]);
const grandchild = once(child.stdout, "data").then(Number);
const detached = spawn(process.execPath, ["-e", idle], { detached: true, stdio: "ignore" });
export const probe = async () => [child.pid, await grandchild, detached.pid];
`;
  const live = await LiveProgram.start(app);
  const first = await live.ask();
  await live.edit("const idle", "process.title;\nvoid process.cwd();\nconst idle");
  const second = await live.ask();
  expect([...first, ...second].map(isAlive)).toEqual([false, false, true, true, true, true]);
  await live.srcd.kill();
  expect(second.map(isAlive)).toEqual([false, false, true]);
  for (const pids of [first, second]) process.kill(pids[2]);
});

test("a save that has to wait for another file's error says so", async () => {
  const app = `import { n } from "./lib.js";\nexport const probe = () => [n(), 1];\n`;
  const live = await LiveProgram.start(app, { files: { "lib.ts": "export const n = () => 1;" } });
  expect((await live.save("export const n = () => ;", "lib.ts")).event).toBe("error");
  expect(await live.edit("1]", "2]")).toEqual({
    event: "waiting",
    file: "app.ts",
    reason: "lib.ts has an error",
  });
  expect(await live.ask()).toEqual([1, 1]);
  expect((await live.save("export const n = () => 2;", "lib.ts")).event).toBe("patch");
  expect(await live.ask()).toEqual([2, 2]);
});

test("Fastify's autoloader loads TypeScript, and a new plugin in its folder restarts", async () => {
  const route = (name: string) =>
    `export default async (app: any) => { app.get("/${name}", () => "${name}"); };`;
  const live = await LiveProgram.start(
    `import autoload from "@fastify/autoload";
import Fastify from "fastify";
const app = await Fastify().register(autoload, { dir: import.meta.dirname + "/routes" });
export const probe = () => Promise.all(["/a", "/b"].map(async (url) => (await app.inject(url)).statusCode));
`,
    { files: { "routes/a.ts": route("a") }, links: ["fastify", "@fastify/autoload"] },
  );
  expect(await live.ask()).toEqual([200, 404]);
  expect(await live.save(route("b"), "routes/b.ts")).toMatchObject({ event: "restart" });
  await live.comesTo([200, 200]);
});
