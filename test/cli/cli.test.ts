import fs from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseArguments } from "../../dist/cli/arguments.js";
import { COMMANDS } from "../../dist/cli/commands.js";
import { formatProblem } from "../../dist/report/problem-text.js";
import { constant, project } from "../support/daemon.js";
import { CLI, eventually, Process, REPO, Scratch } from "../support/project.js";

test("--version and --help", async () => {
  const { version } = JSON.parse(fs.readFileSync(`${REPO}/package.json`, "utf8"));
  const scratch = new Scratch();
  expect(await scratch.srcd("--version")).toMatchObject({ status: 0, stdout: `${version}\n` });
  const help = await scratch.srcd("--help");
  expect(help.status).toBe(0);
  for (const name of Object.keys(COMMANDS)) expect(help.stdout).toContain(`srcd ${name}`);
  expect((await scratch.srcd("build", "-h")).stdout).not.toContain("srcd watch");
  expect(await scratch.srcd()).toMatchObject({ status: 2, stdout: "", stderr: help.stdout });
});

test.each([
  ["biuld", 'Unknown command "biuld".'],
  ["constructor", 'Unknown command "constructor".'],
  ["build --out-dir x", "Unknown option --out-dir. Did you mean --outDir?"],
  ["build --outDir", "--outDir needs a value."],
  ["build -p --json", "-p needs a value."],
  ["build --poll", '"srcd build" has no option --poll.'],
  ["build src", 'Unexpected argument "src".'],
  ["build -p gone", 'The project "gone" does not exist.'],
  ["watch -p gone", 'The project "gone" does not exist.'],
  ["build", "Found no tsconfig.json and no TypeScript files"],
])("wrong usage exits with 2: srcd %s", async (line, message) => {
  const result = await new Scratch().srcd(...line.split(" "));
  expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("a command loads where `require` is turned off for ES modules", async () => {
  const scratch = new Scratch({ "tsconfig.json": {}, "a.ts": "export {};" });
  const args = ["--no-experimental-require-module", CLI, "explain", "a.ts"];
  expect(await scratch.node(...args)).toMatchObject({ status: 0, stderr: "" });
});

test("everything after an entry belongs to the program", () => {
  COMMANDS["launch"] = { ...COMMANDS["build"]!, operands: "entry" };
  onTestFinished(() => void delete COMMANDS["launch"]);
  const rest = ["app.ts", "--help", "-p", "--", "--what=1"];
  const { options, operands } = parseArguments(["--json", "launch", "-p", "x", ...rest]);
  expect({ options, operands }).toEqual({ options: { json: true, project: "x" }, operands: rest });
});

describe("build", () => {
  const broken = () => project({ "src/a.ts": constant(1), "src/b.ts": "\tconst x = ;\n" });

  test("an error shows its place and line, exits with 1, and stops no other file", async () => {
    const scratch = broken();
    const { status, stdout, stderr } = await scratch.srcd("build");
    expect(status).toBe(1);
    expect(stderr.split("\n")).toEqual([
      "src/b.ts:1:12: error: Expression expected.",
      "  1 | \tconst x = ;",
      "    | \t          ^",
      "",
    ]);
    expect(stdout).toMatch(/^Built 2 files in [\d.]+ m?s; 1 file failed\.\n$/);
    expect(scratch.exists("dist/a.js")).toBe(true);
  });

  test("--json prints only events, with paths from the root wherever it runs", async () => {
    const scratch = broken();
    const run = new Process([CLI, "build", "--json"], { cwd: scratch.path("src") });
    const { stdout, stderr } = await run.finish();
    expect(
      stdout
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      {
        event: "error",
        file: "src/b.ts",
        diagnostics: [{ file: "src/b.ts", line: 1, column: 12 }],
      },
      { event: "ready", files: 2, errors: 1 },
    ]);
    expect(stderr).toBe("");
  });

  test("-p and --outDir are relative to the working directory", async () => {
    const scratch = new Scratch({ "app/tsconfig.json": {}, "app/a.ts": constant(1) });
    expect((await scratch.srcd("build", "-p", "app", "--outDir", "out")).status).toBe(0);
    expect(scratch.exists("out/a.js")).toBe(true);
  });

  test("a reader that leaves does not stop it", async () => {
    const scratch = project({ "src/a.ts": "(", "src/b.ts": constant(1) });
    const run = scratch.start("build", "--json");
    run.child.stdout.destroy();
    expect(await run.finish()).toMatchObject({ status: 1, stderr: "" });
    expect(scratch.exists("dist/b.js")).toBe(true);
  });
});

test.each(["build", "watch"])("%s exits with 2 on a broken tsconfig", async (command) => {
  const scratch = project({ "tsconfig.json": '{\n  "include": 7 }', "src/a.ts": constant(1) });
  const text = await scratch.srcd(command);
  expect(text).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^tsconfig.json:2:14: error/),
  });
  const json = await scratch.srcd(command, "--json");
  expect(json.events).toMatchObject([{ event: "error", file: "tsconfig.json" }]);
});

test("watch prints one plain line an edit", async () => {
  const source = (n: number) =>
    `export function f() {\n  return ${n};\n}\nexport function g() {}\n`;
  const scratch = project({ "src/a.ts": source(1) });
  const daemon = scratch.start("watch");
  await eventually(() => expect(daemon.stdout).toContain("Watching for changes."));
  scratch.write({ "src/a.ts": source(10) });
  await eventually(() =>
    expect(daemon.stdout).toMatch(
      /^Built 1 file .*\nsrc\/a.ts  compiled f, moved \d offsets?  [\d.]+ m?s\n$/,
    ),
  );
});

test("a problem gives its physical position second, and a user's text cannot steer the terminal", () => {
  const problem = {
    file: "gram\nmar.peg",
    line: 12,
    column: 3,
    severity: "error" as const,
    message: "Bad \x1b[2J.",
    generated: { file: "src/parser.ts", line: 140, column: 7 },
    excerpt: { text: "漢\x07 = oops;", start: 5, end: 9 },
  };
  expect(formatProblem(problem, (_style, text) => text).split("\n")).toEqual([
    "gram\\u000amar.peg:12:3: error: Bad \\u001b[2J.",
    "  generated at src/parser.ts:140:7",
    "  140 | 漢\\u0007 = oops;",
    "      |            ^^^^",
  ]);
});
