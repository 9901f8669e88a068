// `srcd watch <entry>` in one process with other tools that hook into Node.
import { describe, expect, test } from "vitest";
import { PADDING, traced, withPackages } from "../support/neighbours.js";
import { eventually, type Process } from "../support/project.js";
import { FORMATS } from "../support/running.js";

const prints = (live: Process, text: string) =>
  eventually(() => expect(live.stdout, live.stderr).toContain(text));

const sign = (text: string) => `${PADDING}export function sign(n: number): string {
  if (n < 0) {
    return "negative";
  }
  return "${text}";
}`;

const suite = (head: string) => `${head}
import assert from "node:assert";
import { sign } from "./sign.js";
${PADDING}it("signs", () => assert.equal(sign(1), "positive"));`;

describe.each(FORMATS)("%s", (type) => {
  test.each([
    ["a flag", ["--import", "./instrument.mjs"], ""],
    ["TypeScript", ["--import", "./instrument.mts"], ""],
    ["NODE_OPTIONS", [], "--import ./instrument.mjs"],
  ])("OpenTelemetry, set up by %s, traces through a patch and a restart", async (_, flags, env) => {
    const project = traced(type, `process.stdin.on("data", ask); console.log("listening");`);
    project.env["NODE_OPTIONS"] = env;
    const live = project.start("watch", "--json", ...flags, "main.ts");
    const answers = (text: string) => (live.child.stdin.write("\n"), prints(live, text));
    await prints(live, "listening");
    await answers("one answer.ts:3:38 7\nGET,GET\n");
    project.write({ "answer.ts": `\n${project.read("answer.ts").replace("one", "two")}` });
    await live.next("patch", "answer.ts");
    await answers("two answer.ts:4:38 7\nGET,GET,GET,GET\n");
    project.write({ "main.ts": `${project.read("main.ts")}\nconsole.log("again");` });
    await prints(live, "again\nlistening");
    await answers("two answer.ts:4:38 7\nGET,GET\n");
    await live.kill();
  });

  test("source-map-support gives source lines, before and after a patch", async () => {
    const where = (above: string) =>
      `${PADDING}${above}export const where = () => new Error().stack!.split("\\n")[1];`;
    const main = `import "source-map-support/register.js";\nimport { where } from "./where.js";
      process.stdin.on("data", () => console.log(where()));`;
    const project = withPackages(
      type,
      { "main.ts": main, "where.ts": where("") },
      "source-map-support",
    );
    const live = project.start("watch", "--json", "main.ts");
    live.child.stdin.write("\n");
    await prints(live, "where.ts:5:28");
    project.write({ "where.ts": where("\n\n").replace("[1]", "[1] + ' patched'") });
    await live.next("patch", "where.ts");
    live.child.stdin.write("\n");
    await prints(live, "where.ts:7:28) patched");
    await live.kill();
  });

  test.each([
    [
      "node --test",
      ["--test", "--test-reporter=tap"],
      `import { it } from "node:test";`,
      "# pass 1",
    ],
    ["mocha", ["node_modules/mocha/bin/mocha.js"], "", "1 passing"],
  ])("%s runs again at a save, and names the failing line", async (_, args, head, passed) => {
    const tree = { "a.test.ts": suite(head), "sign.ts": sign("wrong") };
    const project = withPackages(type, tree, "mocha");
    const live = project.start("watch", "--json", ...args, "a.test.ts");
    expect(await live.next("exit")).toMatchObject({ code: 1 });
    await prints(live, "a.test.ts:8:26");
    project.write({ "sign.ts": sign("positive") });
    expect(await live.next("exit")).toMatchObject({ code: 0 });
    await prints(live, passed);
    await live.kill();
  });
});
