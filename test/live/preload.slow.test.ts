// Packages that a waiting process loads early. Each of these packages notes when it loaded, which
// shows whether that was before the save that restarted the program.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { hasSoundHooks } from "../../dist/run/node-version.js";
import { LiveProgram } from "../support/live.js";
import { eventually, type Tree } from "../support/project.js";

type Format = "commonjs" | "module";

/** A package whose `value` is that of an expression at the time when it loaded. */
function packageOf(name: string, value = "0", { before = "", format = "commonjs" } = {}): Tree {
  const declare = format === "module" ? "export const " : "exports.";
  const require =
    format === "module"
      ? 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url); '
      : "";
  return {
    [`node_modules/${name}/package.json`]: { name, type: format, main: "index.js" },
    [`node_modules/${name}/index.js`]: `${require}${before}\n${declare}loadedAt = Date.now(); ${declare}value = ${value};\n`,
  };
}

const appWith = (names: string[]) => `import "./first.js";
${names.map((name) => `import * as ${name} from "${name}";`).join("\n")}
const run = JSON.parse("1");
export const probe = () => ({ run, packages: { ${names.map((name) => `${name}: [${name}.loadedAt, ${name}.value]`)} } });
`;

class Program {
  live!: LiveProgram;
  held: Record<string, string> = {};

  static async start(type: Format, names: string[], files: Tree, args: string[] = []) {
    const program = new Program();
    const all = { "first.ts": "export {};", ...files };
    program.live = await LiveProgram.start(appWith(names), { type, files: all, args });
    return program;
  }

  /** Restarts once a process is waiting. Gives each package's value, and those that were early. */
  async restart(change?: () => unknown) {
    const { live } = this;
    const { held } = await live.next("preload");
    this.held = Object.fromEntries(held.map(({ name, reason }: any) => [name, reason]));
    const { run } = await live.ask();
    const before = Date.now();
    const result = await change?.();
    if ((result as any)?.event !== "restart")
      expect((await live.edit(`parse("${run}")`, `parse("${run + 1}")`)).event).toBe("restart");
    const packages = Object.entries<any>((await live.ask()).packages);
    return {
      values: Object.fromEntries(packages.map(([name, [, value]]) => [name, value])),
      early: packages.filter(([, [loadedAt]]) => loadedAt <= before).map(([name]) => name),
    };
  }

  first(text: string) {
    return () => this.live.save(`${text}\nexport {};`, "first.ts");
  }
}

describe.each<[Format, Format]>([
  ["commonjs", "commonjs"],
  ["module", "commonjs"],
  ["module", "module"],
])("a program of type %s with packages of type %s", (type, format) => {
  /** `tool` has the value of an expression, and `calm` depends on nothing. */
  const start = (value: string, first: string, files: Tree = {}, before = "") =>
    Program.start(type, ["tool", "calm"], {
      ...packageOf("tool", value, { format, before }),
      ...packageOf("calm", "0", { format }),
      "first.ts": `${first}\nexport {};`,
      ...files,
    });
  const fresh = (tool: unknown) => ({ values: { tool, calm: 0 }, early: ["tool", "calm"] });
  // Node cannot load an ES module again, so there the whole process makes way for a new one.
  const stale = (tool: unknown) => ({
    values: { tool, calm: 0 },
    early: format === "module" ? [] : ["calm"],
  });

  test("a variable that the program sets first", async () => {
    const program = await start("process.env.MY_MODE", 'process.env.MY_MODE = "a";');
    expect(await program.restart()).toEqual(fresh("a"));
    expect(await program.restart(program.first('process.env.MY_MODE = "b";'))).toEqual(stale("b"));
    expect(await program.restart()).toEqual(fresh("b"));
  });

  test("a variable from .env, among all that the package lists", async () => {
    const listed = 'Object.keys(process.env).filter((name) => name.startsWith("MINE_")).join()';
    const program = await start(listed, "process.loadEnvFile();", { ".env": "MINE_A=1" });
    expect(await program.restart()).toEqual(fresh("MINE_A"));
    const save = () => program.live.save("MINE_A=1\nMINE_B=2", ".env");
    expect(await program.restart(save)).toEqual(stale("MINE_A,MINE_B"));
  });

  test("a file that the old run writes as it ends", async () => {
    const first = `import fs from "node:fs";
process.on("SIGTERM", () => setTimeout(() => {
  if (fs.existsSync("next")) fs.copyFileSync("next", "state.json");
  process.exit();
}, 50));`;
    const read = 'require("fs").readFileSync("state.json", "utf8")';
    const program = await start(read, first, { "state.json": "1" });
    expect(await program.restart()).toEqual(fresh("1"));
    const prepare = () => program.live.project.write({ next: "2" });
    expect(await program.restart(prepare)).toEqual(stale("2"));
  });

  test("a file that the package only looks for", async () => {
    const program = await start('require("fs").existsSync("flag")', "");
    expect(await program.restart()).toEqual(fresh(false));
    const create = () => program.live.project.write({ flag: "" });
    expect(await program.restart(create)).toEqual(stale(true));
  });

  test("the package's own file, with its size and time kept", async () => {
    const program = await start("1", "");
    expect(await program.restart()).toEqual(fresh(1));
    const upgrade = () => {
      const path = program.live.project.path("node_modules/tool/index.js");
      const { atime, mtime } = fs.statSync(path);
      program.live.project.write(packageOf("tool", "2", { format }));
      fs.utimesSync(path, atime, mtime);
    };
    expect(await program.restart(upgrade)).toEqual({ values: { tool: 2, calm: 0 }, early: [] });
  });

  test("the working directory", async () => {
    const folder = 'require("path").basename(require("path").resolve())';
    const program = await start(folder, "", { "inner/.keep": "" });
    expect(await program.restart()).toEqual(fresh("project"));
    expect(await program.restart(program.first('process.chdir("inner");'))).toEqual(stale("inner"));
  });

  test("a global that the program adds, which may be a function of its own", async () => {
    const program = await start('typeof setting === "function" ? setting() : "none"', "");
    expect(await program.restart()).toEqual(fresh("none"));
    const add = program.first('(globalThis as any).setting = () => "mine";');
    expect(await program.restart(add)).toEqual(stale("mine"));
    // From then on it holds back only itself.
    expect(await program.restart()).toEqual({ ...fresh("mine"), early: ["calm"] });
    expect(program.held).toEqual({ tool: expect.stringContaining("globalThis.setting") });
  });

  test("a function of Node's that the program replaces", async () => {
    const program = await start('require("os").EOL + require("os").userInfo.name', "");
    expect((await program.restart()).early).toEqual(["tool", "calm"]);
    const replace = program.first(
      'import os from "node:os"; os.userInfo = function mine() {} as any;',
    );
    expect(await program.restart(replace)).toEqual(stale("\nmine"));
  });

  test("a hook on the module loader", async () => {
    const program = await start('require("./inner.cjs")', "", {
      "node_modules/tool/inner.cjs": "module.exports = 1;",
    });
    expect(await program.restart()).toEqual(fresh(1));
    const hook = program.first(`import Module from "node:module";
const { _load } = Module as any;
(Module as any)._load = (name: string, ...rest: unknown[]) => name === "./inner.cjs" ? 2 : _load(name, ...rest);`);
    expect(await program.restart(hook)).toEqual({ values: { tool: 2, calm: 0 }, early: [] });
  });

  test("what a package changes happens when the program imports it, and once", async () => {
    const changes = `(Reflect).mine = 1; process.env.MINE = "set"; process.on("mine", () => {});
process.emitWarning("from the package");`;
    const state = '[typeof (Reflect as any).mine, process.env.MINE, process.listenerCount("mine")]';
    const program = await start("0", `console.log("before", ...${state});`, {}, changes);
    await program.live.save(
      `${program.live.project.read("app.ts")}console.log("after", ...${state});\n`,
    );
    expect(await program.restart()).toEqual(fresh(0));
    const lines = program.live.srcd.stdout.match(/^(?:before|after) .*/gm)!;
    expect(lines.slice(-2)).toEqual(["before undefined undefined 0", "after number set 1"]);
    await eventually(() =>
      expect(program.live.srcd.stderr.match(/from the package/g)).toHaveLength(3),
    );
  });

  test("a package that is no longer imported has changed no other", async () => {
    const program = await Program.start(type, ["base"], {
      ...packageOf("base", "[]", { format }),
      ...packageOf("plugin", "0", {
        format,
        before: `${format === "module" ? 'import * as base from "base";' : 'const base = require("base");'} base.value.push("plugin");`,
      }),
      "first.ts": 'import "plugin";',
    });
    expect(await program.restart()).toEqual({ values: { base: ["plugin"] }, early: ["base"] });
    expect((await program.restart(program.first(""))).values).toEqual({ base: [] });
  });

  test("a package with an effect holds back only itself and what imports it", async () => {
    const effects = {
      prints: 'console.log("loud");',
      writes: 'require("fs").appendFileSync("marks", "x");',
      listens: 'require("net").createServer().listen(0, "127.0.0.1").unref();',
      spawns: 'require("child_process").execSync("echo y>>spawned");',
      ticks: "setInterval(() => {}, 1e6).unref();",
      configured: 'require("../../settings.cjs");',
    };
    const importing = (name: string) =>
      format === "module" ? `import "${name}";` : `require("${name}");`;
    const opens = 'void process.stdout.isTTY; new (require("dns").Resolver)();';
    const names = [...Object.keys(effects), "outer", "inner", "opens"];
    const program = await Program.start(type, names, {
      ...Object.assign(
        {},
        ...Object.entries(effects).map(([name, effect]) =>
          packageOf(name, "0", { format, before: importing("inner") + effect }),
        ),
      ),
      ...packageOf("outer", "0", { format, before: importing("writes") }),
      ...packageOf("inner", "0", { format }),
      ...packageOf("opens", "0", { format, before: opens }),
      "settings.cjs": 'console.log("user code");',
    });
    expect((await program.restart()).early).toEqual(["inner", "opens"]);
    expect(program.held).toMatchObject({
      prints: "prints as it loads",
      writes: "writes a file as it loads",
      listens: "opens a port as it loads",
      spawns: "starts a process as it loads",
      ticks: "sets a timer as it loads",
      configured: "loads a file of the project",
      outer: expect.stringMatching(/^imports /),
    });
    await program.live.next("preload");
    const { srcd, project } = program.live;
    expect([project.read("marks"), project.read("spawned")]).toEqual(["xx", "y\ny\n"]);
    expect(srcd.stdout.match(/loud|user code/g)).toHaveLength(4);
  });
});

test("packages load early wherever start-up imports them, and stay out of sight until then", async () => {
  const app = `const seen = Object.keys(require.cache).filter((file) => file.includes("tool"));
const run = JSON.parse("1");
const later = new Promise((resolve) => setTimeout(resolve, 5)).then(() => [require("tool"), require("tool")]);
export const probe = async () => { const [a, b] = await later; return { run, packages: { tool: [a.loadedAt, [seen, a === b, a.value]] } }; };
`;
  const program = new Program();
  const files = packageOf("tool", "require.main.filename");
  program.live = await LiveProgram.start(app, { type: "commonjs", files });
  const expected = { tool: [[], true, program.live.project.path("main.ts")] };
  // The first waiting process may start before the import has happened.
  let result = await program.restart();
  if (result.early.length === 0) result = await program.restart();
  expect(result).toEqual({ values: expected, early: ["tool"] });
});

test("an ES module that was loaded early keeps its live bindings, its default and its URL", async () => {
  const counter =
    "export let count = 0; export default () => ++count; export const loadedAt = Date.now();";
  const app = `import add, { count, loadedAt } from "tool";
const run = JSON.parse("1");
export const probe = () => ({ run, packages: { tool: [loadedAt, [add() === count, import.meta.resolve("tool").slice(-14)]] } });
`;
  const program = new Program();
  const files = {
    ...packageOf("tool", "0", { format: "module" }),
    "node_modules/tool/index.js": counter,
  };
  program.live = await LiveProgram.start(app, { files });
  expect(await program.restart()).toEqual({
    values: { tool: [true, "/tool/index.js"] },
    early: ["tool"],
  });
});

test.skipIf(process.platform === "win32")(
  "srcd ends on a signal that comes just after a restart, and starts no other process",
  async () => {
    const program = await Program.start("commonjs", ["tool"], packageOf("tool"));
    await program.live.next("preload");
    // The program outlives the signal for long enough to report what its start-up loaded.
    const stopping = `process.on("SIGTERM", () => setTimeout(() => process.exit(), 1000));
setImmediate(() => process.kill(process.ppid, "SIGTERM"));`;
    program.live.project.write({ "first.ts": `${stopping}\nexport {};` });
    await eventually(() => expect(program.live.srcd.child.exitCode).toBe(0));
    expect(program.live.all("preload")).toHaveLength(1);
  },
);

test("the environment that packages were loaded in holds over many restarts", async () => {
  const program = await Program.start("module", ["calm", "tool"], {
    ...packageOf("calm", "0", { format: "module", before: 'process.env.MY_STAGE = "late";' }),
    ...packageOf("tool", "process.env.MY_MODE + process.env.MY_STAGE", { format: "module" }),
    "first.ts": 'process.env.MY_MODE = "a";\nexport {};',
  });
  for (let round = 0; round < 3; round++)
    expect(await program.restart()).toEqual({
      values: { calm: 0, tool: "alate" },
      early: ["calm", "tool"],
    });
  expect(program.live.all("restart")).toHaveLength(3);
});

test("--no-preload loads none", async () => {
  const program = await Program.start("commonjs", ["tool"], packageOf("tool"), ["--no-preload"]);
  expect((await program.restart()).early).toEqual([]);
  expect(program.live.all("preload")).toMatchObject([{ packages: 0 }]);
});

test.each([
  [[], "undefined"],
  [["--expose-gc"], "function"],
])("a process that waited has `gc` only if it was asked for: %j", async (args, type) => {
  const app = `import vm from "node:vm";
const run = JSON.parse("1");
export const probe = () => ({ run, packages: { gc: [0, [typeof gc, vm.runInNewContext("typeof gc")]] } });
`;
  const program = new Program();
  program.live = await LiveProgram.start(app, { args });
  expect((await program.restart()).values).toEqual({ gc: [type, type] });
});

test("the clocks of a process that waited agree, and leave out the wait", async () => {
  const app = `const run = JSON.parse("1");
export const probe = () => ({ run, packages: { clocks: [0, { uptime: process.uptime() * 1000, now: performance.now(), mark: performance.mark("m").startTime, measure: performance.measure("n").duration, origin: performance.timeOrigin, date: Date.now() }] } });
`;
  const program = new Program();
  const start = Date.now();
  program.live = await LiveProgram.start(app);
  const WAIT_MS = 3000;
  let waitedFrom = 0;
  const wait = () =>
    new Promise((resolve) => setTimeout(resolve, WAIT_MS, (waitedFrom = Date.now())));
  const { uptime, now, mark, measure, origin, date } = (await program.restart(wait)).values[
    "clocks"
  ];
  for (const each of [uptime, mark, measure, date - origin])
    expect(Math.abs(each - now)).toBeLessThan(WAIT_MS / 3);
  // On its own clock, the process would be older than the wait.
  expect(now).toBeLessThan(date - waitedFrom - WAIT_MS + (waitedFrom - start));
});

test("a cluster's workers wait too, with their packages loaded", async () => {
  const app = `import cluster from "node:cluster";
import { once } from "node:events";
const run = JSON.parse("1");
const worker = cluster.isPrimary ? cluster.fork({ ROLE: "web" }) : undefined;
const told = worker && Promise.all([once(worker, "message"), once(worker, "online")]);
if (!worker) process.send!([require("tool").loadedAt, require("tool").value]);
export const probe = async () => ({ run, packages: { tool: (await told)![0][0] } });
`;
  const program = new Program();
  const files = packageOf("tool", "process.env.ROLE");
  // Only the primary may read the test's input.
  program.live = await LiveProgram.start(
    `import c from "node:cluster"; c.setupPrimary?.({ stdio: ["ignore", 1, 2, "ipc"] });\n${app}`,
    { type: "commonjs", files },
  );
  expect(await program.restart()).toEqual({ values: { tool: "web" }, early: ["tool"] });
  expect(await program.restart()).toEqual({ values: { tool: "web" }, early: ["tool"] });
  const other = () => program.live.edit('"web"', '"jobs"');
  expect(await program.restart(other)).toEqual({ values: { tool: "jobs" }, early: [] });
});

test("the next process waits for a child that start-up forks late, but not for ever", async () => {
  const app = `import { fork } from "node:child_process";
import "tool";
const run = JSON.parse("1");
let hasForked = false;
if (run < 3) setTimeout(() => (hasForked = !!fork(__dirname + "/child.js", { stdio: "ignore" })), 2000);
export const probe = () => hasForked;
`;
  const files = { ...packageOf("tool"), "child.ts": 'import "tool";' };
  const live = await LiveProgram.start(app, { type: "commonjs", files });
  await eventually(async () => expect(await live.ask()).toBe(true));
  for (const run of [1, 2]) {
    await live.edit(`parse("${run}")`, `parse("${run + 1}")`);
    await live.next("preload");
    expect(await live.ask()).toBe(run === 1);
  }
});

test("a variable from --env-file is never stale, and a restart that comes at once is right", async () => {
  const files = { ...packageOf("tool", "process.env.MY_MODE"), ".env": "MY_MODE=a" };
  const program = await Program.start("commonjs", ["tool"], files, ["--env-file=.env"]);
  expect(await program.restart()).toEqual({ values: { tool: "a" }, early: ["tool"] });
  const save = (mode: string) => program.live.save(`MY_MODE=${mode}`, ".env");
  expect(await program.restart(() => save("b"))).toEqual({ values: { tool: "b" }, early: [] });
  await save("c");
  expect((await program.live.ask()).packages.tool[1]).toBe("c");
});

test("a file that an early package has read restarts the program when it changes", async () => {
  const reads = packageOf("tool", 'require("fs").readFileSync("setting.txt", "utf8")');
  const program = await Program.start("module", ["tool"], { ...reads, "setting.txt": "a" });
  expect(await program.restart()).toEqual({ values: { tool: "a" }, early: ["tool"] });
  const save = () => program.live.save("b", "setting.txt");
  expect(await program.restart(save)).toEqual({ values: { tool: "b" }, early: [] });
  expect(program.live.all("restart").at(-1).reason).toBe("setting.txt changed");
});

test("a waiting process has no effect, even if a package gains one that no run has shown", async () => {
  const program = await Program.start("module", ["tool"], packageOf("tool"));
  const { live } = program;
  await live.next("preload");
  const effects = 'console.log("loud"); require("fs").appendFileSync("marks", "x");';
  live.project.write(packageOf("tool", "0", { before: `if (process.env.LOUD) { ${effects} }` }));
  await live.edit('parse("1")', 'parse("2")');
  // The run that has just begun was quiet. The process after it will find another version.
  live.project.write(packageOf("tool", "0", { before: effects }));
  expect((await program.restart()).early).toEqual([]);
  await live.next("preload");
  expect([live.srcd.stdout.match(/loud/g), live.project.read("marks")]).toEqual([["loud"], "x"]);
});

test.runIf(hasSoundHooks())(
  "an ES module that is imported, and later required, is checked as of its import",
  async () => {
    const files = {
      ...packageOf("tool", "process.env.MY_MODE ?? null", { format: "module" }),
      ...packageOf("later", 'require("tool").value'),
      "first.ts": 'import "tool";\nprocess.env.MY_MODE = process.env.TZ = "UTC";',
    };
    const program = await Program.start("module", ["tool", "later"], files);
    expect(await program.restart()).toEqual({
      values: { tool: null, later: null },
      early: ["tool", "later"],
    });
  },
);

test("a package that is stale at every restart is held back, and stops costing a second one", async () => {
  const files = {
    ...packageOf("tool", "process.env.MY_RUN", { format: "module" }),
    ...packageOf("calm", "0", { format: "module" }),
    "first.ts": "process.env.MY_RUN = String(process.pid);\nexport {};",
  };
  const program = await Program.start("module", ["tool", "calm"], files);
  for (const early of [[], [], ["calm"]]) {
    const result = await program.restart();
    expect(result).toEqual({ values: { tool: String(await program.live.pid()), calm: 0 }, early });
  }
  expect(program.held).toEqual({ tool: "reads MY_RUN, which has changed" });
});

test.each<Format>(["commonjs", "module"])(
  "dotenv sets its variables at every restart (%s)",
  async (type) => {
    const files = {
      ...packageOf("tool", "process.env.MY_MODE"),
      "first.ts": 'import "dotenv/config";',
      ".env": "MY_MODE=a",
    };
    const program = new Program();
    program.live = await LiveProgram.start(appWith(["tool"]), { type, files, links: ["dotenv"] });
    for (const _ of [1, 2, 3])
      expect(await program.restart()).toEqual({ values: { tool: "a" }, early: ["tool"] });
    const save = () => program.live.save("MY_MODE=b", ".env");
    expect((await program.restart(save)).values).toEqual({ tool: "b" });
    expect(await program.restart()).toEqual({ values: { tool: "b" }, early: ["tool"] });
  },
);

test("a package that only asks whether a variable exists depends on it", async () => {
  const files = {
    ...packageOf("tool", 'Object.hasOwn(process.env, "MY_MODE")'),
    "first.ts": 'process.env.MY_MODE = "a";\nexport {};',
  };
  const program = await Program.start("commonjs", ["tool"], files);
  expect(await program.restart()).toEqual({ values: { tool: true }, early: ["tool"] });
  expect(await program.restart(program.first(""))).toEqual({ values: { tool: false }, early: [] });
});

test("a module that start-up imports and then deletes, as Vite does, holds nothing back", async () => {
  const first = `import fs from "node:fs";
const file = new URL(\`./node_modules/.temp/config-\${process.pid}.mjs\`, import.meta.url);
fs.mkdirSync(new URL(".", file), { recursive: true });
fs.writeFileSync(file, "");
await import(file.href);
fs.rmSync(file);`;
  const program = await Program.start("module", ["calm"], {
    ...packageOf("calm", "0", { format: "module" }),
    "first.ts": first,
  });
  for (const _ of [1, 2])
    expect(await program.restart()).toEqual({ values: { calm: 0 }, early: ["calm"] });
  expect(program.held).toEqual({});
});

test("nor does such a module make srcd forget what specifiers meant", async () => {
  const app = `const Module = require("node:module"), fs = require("node:fs");
const { _findPath } = Module;
let wasLookedUp = false;
Module._findPath = (...args) => ((wasLookedUp ||= args[0] === "inner"), _findPath(...args));
const file = \`\${__dirname}/node_modules/.temp/config-\${process.pid}.js\`;
fs.writeFileSync(file, 'require("tool");');
require(file);
fs.rmSync(file);
const run = JSON.parse("0");
export const probe = () => wasLookedUp;`;
  const files = {
    ...packageOf("tool", 'require("inner")'),
    ...packageOf("inner"),
    "node_modules/.temp/kept": "",
  };
  const live = await LiveProgram.start(app, { type: "commonjs", files, args: ["--no-preload"] });
  expect(await live.ask()).toBe(true);
  // A run reports its resolutions a moment after it has made them.
  for (let run = 0; await live.ask(); run++) {
    expect(run).toBeLessThan(20);
    await sleep(600);
    await live.edit(`parse("${run}")`, `parse("${run + 1}")`);
  }
});

describe("a hook from module.register", () => {
  const registering = (hook: string) =>
    `import { register } from "node:module"; register(new URL("./${hook}", import.meta.url));`;
  const start = (first: string, hooks: Tree) => {
    const app = `import "./first.js";
const { loadedAt, value } = await import("tool");
const run = JSON.parse("1");
export const probe = () => ({ run, packages: { tool: [loadedAt, value] } });`;
    return Program.start("module", [], {
      ...packageOf("tool", "inner", {
        format: "module",
        before: 'import inner from "./inner.js";',
      }),
      ...hooks,
      "node_modules/tool/inner.js": 'export default "plain";',
      "node_modules/tool/other.js": 'export default "hooked";',
      "first.ts": `${first}\nexport {};`,
      "app.ts": app,
    });
  };

  test("sees the imports that an earlier run resolved, and leaves no answer behind", async () => {
    const program = await start("", {
      "hook.mjs":
        'export const resolve = (name, context, next) => next(name.replace("inner", "other"), context);',
    });
    const valueAfter = async (change?: () => unknown) => (await program.restart(change)).values;
    expect(await valueAfter()).toEqual({ tool: "plain" });
    await program.live.next("preload");
    await program.first(registering("hook.mjs"))();
    // The process that was waiting has the package without the hook, so it makes way for another.
    await eventually(() => expect(program.live.all("restart")).toHaveLength(3));
    expect((await program.live.ask()).packages.tool[1]).toBe("hooked");
    program.live.catchUp();
    await program.first("")();
    expect((await program.live.ask()).packages.tool[1]).toBe("plain");
  });

  test("lets packages load early if it is Tailwind's", async () => {
    const hook = "node_modules/@tailwindcss/node/dist/esm-cache.loader.mjs";
    const program = await start(registering(hook), {
      [hook]: "export const resolve = (name, context, next) => next(name, context);",
    });
    expect(await program.restart()).toEqual({ values: { tool: "plain" }, early: ["tool"] });
  });

  test.runIf(process.platform === "linux" && hasSoundHooks())(
    "finds Node's loader thread started, in a process that waited",
    async () => {
      const app = `import fs from "node:fs";
import { register } from "node:module";
const threads = () => fs.readdirSync("/proc/self/task").length;
await fs.promises.stat(".");
const before = threads();
register("data:text/javascript,");
const started = threads() - before;
const run = JSON.parse("1");
export const probe = () => ({ run, packages: { started: [0, started] } });`;
      const program = new Program();
      program.live = await LiveProgram.start(app);
      expect((await program.live.ask()).packages.started[1]).toBe(1);
      expect((await program.restart()).values).toEqual({ started: 0 });
    },
  );
});
