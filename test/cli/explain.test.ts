import { expect, test } from "vitest";
import { appTree, linesOf } from "../support/built.js";
import { Scratch } from "../support/project.js";

const SOURCE = `import { src } from "srcd";
import { check } from "./check.js";

export function main(): void {
  [1].forEach(() => check());
}
// #line 40 "made.peg"
export const named = { "\\u001b[2J": () => src() };
`;

const project = (source = SOURCE) =>
  new Scratch(
    appTree({
      "src/a.ts": source,
      "src/check.ts":
        'import { callerSrc } from "srcd";\nexport function check(at = callerSrc()) {}',
    }),
  );

test("for people: functions, hashes and the table, and nothing is written", async () => {
  const scratch = project();
  const lines = await linesOf(scratch.srcd("explain", "src/a.ts"));
  expect(lines.map((line) => line.replace(/\b[\da-f]{16}$/, "HASH"))).toEqual([
    "function            range      hash",
    "main                4:1-6:2    HASH",
    "  main.<anonymous>  5:15-5:28  HASH",
    "\\u001b[2J           8:37-8:48  HASH",
    "",
    "site  location            in                   generated at",
    "0     src/a.ts:5:21       main.<anonymous> +0",
    "1     src/made.peg:40:43  \\u001b[2J +0         src/a.ts:8:43",
  ]);
  expect(scratch.exists("dist")).toBe(false);
});

test("--json: a hash follows a function's own text, and the table its position", async () => {
  const explain = async (source: string) => {
    const { events } = await new Scratch().srcd(
      "explain",
      "--json",
      project(source).path("src/a.ts"),
    );
    const [{ functions, locations, ...rest }] = events;
    expect(rest).toEqual({ event: "explain", file: "src/a.ts" });
    return {
      outer: functions[0].hash,
      inner: functions[0].children[0].hash,
      line: locations[0].line,
    };
  };
  const [before, after] = await Promise.all(
    [SOURCE, `\n${SOURCE.replace("[1]", "[2]")}`].map(explain),
  );
  expect(before.line).toBe(5);
  expect(after).toEqual({
    outer: expect.not.stringMatching(before.outer),
    inner: before.inner,
    line: 6,
  });
});

test.each([
  ["src/a.ts", 1, "src/a.ts:1:11: error: Expression expected."],
  ["src/gone.ts", 2, 'There is no file "src/gone.ts".'],
  ["package.json", 2, "not a file that its project compiles"],
])("a file that cannot be explained: %s", async (file, status, message) => {
  expect(await project("const x = ;").srcd("explain", file)).toMatchObject({
    status,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});
