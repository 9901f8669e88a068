import { spawn } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { parseArguments } from "../../dist/cli/arguments.js";
import { Child } from "../../dist/run/child.js";
import { hasSoundHooks } from "../../dist/run/node-version.js";
import { CLI, eventually } from "../support/project.js";
import { Runnable } from "../support/running.js";

const program = (code: string) => new Runnable("module", { "main.ts": code });
const posix = test.skipIf(process.platform === "win32");

test.each([
  ["a.ts --json -p x", {}, [], ["a.ts", "--json", "-p", "x"]],
  ["--inspect a.ts b", {}, ["--inspect"], ["a.ts", "b"]],
  [
    "--env-file .env --no-cache -r x.cjs a.ts",
    { "no-cache": true },
    ["--env-file", ".env", "-r", "x.cjs"],
    ["a.ts"],
  ],
  [
    "--import=x -p t.json --no-warnings -- -a.ts",
    { project: "t.json" },
    ["--import=x", "--no-warnings"],
    ["-a.ts"],
  ],
])("srcd run %s", (line, options, nodeFlags, operands) => {
  const { command: _command, ...parsed } = parseArguments(["run", ...line.split(" ")]);
  expect(parsed).toEqual({ options, nodeFlags, operands });
});

test.each([
  [[], "Name the program's entry"],
  [["gone.ts"], 'The entry "gone.ts" does not exist.'],
  [["--nocache", "main.ts"], "Did you mean --no-cache?"],
  [["--outDir", "x", "main.ts"], "has no option --outDir"],
])("wrong usage exits with 2: %j", async (args, message) => {
  const { status, stderr } = await program("").srcd("run", ...args);
  expect(status).toBe(2);
  expect(stderr).toContain(message);
});

test("Node's flags, the arguments and the exit status pass through", async () => {
  const project = program(
    `console.log(process.env.GREETING, typeof gc, process.argv.slice(2));\nprocess.exitCode = 42;`,
  );
  project.write({ "vars.env": "GREETING=hello", "setup.ts": `console.log("setup" as string);` });
  const flags = ["--env-file", "vars.env", "--expose-gc", "--import", "./setup.ts"];
  expect(await project.srcd("run", ...flags, "main.ts", "--help", "a b", "")).toMatchObject({
    status: 42,
    stdout: "setup\nhello function [ '--help', 'a b', '' ]\n",
    stderr: "",
  });
});

test("the program gets all of standard input", async () => {
  const running = program(
    `let n = 0;\nfor await (const chunk of process.stdin) n += chunk.length;\nconsole.log(n);`,
  ).start("run", "main.ts");
  running.child.stdin.write(Buffer.alloc(3_000_000));
  expect((await running.finish()).stdout).toBe("3000000\n");
});

function isAlive(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Runs in a process group of its own, as a shell's job does. The program first prints its id.
 * With a flag for Node, it has a process of its own on every version.
 */
async function job(code: string, flags = ["--no-warnings"]) {
  const project = program(
    `import fs from "node:fs";\nconst ready = () => fs.writeSync(1, process.pid + "\\n");\n${code}`,
  );
  const env = { ...process.env, ...project.env };
  const srcd = spawn(process.execPath, [CLI, "run", ...flags, "main.ts"], {
    cwd: project.root,
    env,
    detached: true,
  });
  let text = "";
  srcd.stdout.on("data", (chunk) => (text += chunk));
  // Standard output closes only when the program has ended too.
  let isOver = false;
  const closed = new Promise((resolve) => {
    srcd.on("close", (status, signal) => resolve(((isOver = true), status ?? signal)));
  });
  onTestFinished(() => void (isOver || process.kill(-srcd.pid!, "SIGKILL")));
  await eventually(() => expect(text).toContain("\n"));
  return { srcd, closed, pid: Number.parseInt(text), lines: () => text.split("\n").slice(1, -1) };
}

posix.each([
  ["srcd alone", 1, false],
  ["the whole group", -1, false],
  ["the whole group, while srcd is held up,", -1, true],
])("a signal to %s reaches the program once", async (_, sign, isHeld) => {
  const { srcd, closed, lines } = await job(`
    for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => console.log(name));
    process.on("SIGUSR2", () => setImmediate(() => process.exit(3)));
    setInterval(() => {}, 1000);
    ready();`);
  const sent = ["SIGINT", "SIGTERM", "SIGINT", "SIGHUP"];
  if (isHeld) srcd.kill("SIGSTOP");
  for (const [i, name] of sent.entries()) {
    process.kill(sign * srcd.pid!, name);
    await eventually(() => expect(lines().length).toBeGreaterThan(i));
  }
  srcd.kill("SIGCONT");
  // This one goes by way of srcd, so it comes after any repeat of the others.
  srcd.kill("SIGUSR2");
  expect(await closed).toBe(3);
  expect(lines()).toEqual(sent);
});

posix.each(["SIGINT", "SIGTERM"] as const)(
  "%s ends a busy program, and srcd the same way",
  async (name) => {
    const { srcd, closed, pid } = await job("ready();\nfor (;;);");
    srcd.kill(name);
    expect(await closed).toBe(name);
    expect(isAlive(pid)).toBe(false);
  },
);

posix("with no flag for Node, the program has srcd's own process where Node allows", async () => {
  const { srcd, closed, pid } = await job("ready();\nprocess.exitCode = 7;", []);
  expect(pid === srcd.pid).toBe(hasSoundHooks());
  expect(await closed).toBe(7);
});

test.each(["module", "commonjs"] as const)(
  "a %s program finds itself the main module, and its workers and forks load TypeScript",
  async (type) => {
    const project = new Runnable(type, {
      "main.ts": `import { fork } from "node:child_process";
        import { Worker } from "node:worker_threads";
        const isMain = ${type === "module" ? "import.meta.main !== false" : "require.main === module"};
        console.log(isMain, process.argv[1].endsWith("main.ts"), process.stdout.listenerCount("error"));
        new Worker("./other.ts").on("exit", () => fork("./other.ts"));`,
      "other.ts": `enum Kind { Other = 5 }\nconsole.log(String(Kind.Other));`,
    });
    expect(await project.srcd("run", "main.ts")).toMatchObject({
      status: 0,
      // The listener is that of the loader thread, whose output is piped there.
      stdout: `true true ${hasSoundHooks() ? 0 : 1}\n5\n5\n`,
    });
  },
);

posix("a program does not outlive a srcd that is killed", async () => {
  const { srcd, closed, lines } = await job(`
    process.on("SIGTERM", () => { console.log("asked to end"); process.exit(); });
    setInterval(() => {}, 1000);
    ready();`);
  srcd.kill("SIGKILL");
  expect(await closed).toBe("SIGKILL");
  expect(lines()).toEqual(["asked to end"]);
});

posix("stopping a child that ignores SIGTERM kills it", async () => {
  const project = program(`import fs from "node:fs";
    process.on("SIGTERM", () => {});
    setInterval(() => {}, 1000);
    fs.writeSync(3, "ready");`);
  const child = new Child(
    { nodeFlags: [], entry: project.path("main.ts"), args: [] },
    {
      preload: new URL("../../dist/register.js", import.meta.url).href,
      extraStdio: ["pipe"],
      env: project.env,
    },
  );
  onTestFinished(() => void child.process.kill("SIGKILL"));
  await new Promise((resolve) => child.process.stdio[3]!.once("data", resolve));
  expect(await child.stop("SIGTERM", 50)).toEqual({ code: null, signal: "SIGKILL" });
});
