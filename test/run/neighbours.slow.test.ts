// srcd in one process with other tools that hook into Node.
import { describe, expect, test } from "vitest";
import { hasSoundHooks } from "../../dist/run/node-version.js";
import { PADDING, traced, withPackages } from "../support/neighbours.js";
import { FORMATS, Runnable } from "../support/running.js";

const C8 = "node_modules/c8/bin/c8.js";
const MOCHA = "node_modules/mocha/bin/mocha.js";

const SIGN = `${PADDING}export function sign(n: number): string {
  if (n < 0) {
    return "negative";
  }
  return "positive";
}
`;

/** The failing assertion is on line 9. */
const suite = (head: string) => `${head}
import assert from "node:assert";
import { sign } from "./sign.js";
${PADDING}it("passes", () => assert.equal(sign(1), "positive"));
it("fails", () => assert.equal(sign(2), "negative"));
`;

const WRAPPERS = {
  "on its own thread": `(await import("node:module")).register("import-in-the-middle/hook.mjs", import.meta.url);`,
  ...(hasSoundHooks() && {
    "in this thread": `(await import("import-in-the-middle/register-hooks.mjs")).register();`,
  }),
};

test.each(Object.entries(WRAPPERS))(
  "import-in-the-middle, %s, wraps CommonJS sources and leaves the entry the main module",
  async (_, hook) => {
    const tree = {
      "hook.mjs": hook,
      "main.cts": `import("./a.js").then(({ text }) => console.log(text, require.main === module));`,
      "a.ts": `import all, { line, packaged } from "./b.cjs";
        import data from "./data.json";
        export const text = [line(), all.line === line, packaged, data].join();`,
      "b.cts": `import { src } from "srcd";\nexport * from "pkg";\nexport const line = () => src().line;`,
      "data.json": "7",
      "node_modules/pkg/index.js": "exports.packaged = 1;",
    };
    const project = withPackages("module", tree, "import-in-the-middle");
    const flags = ["--no-deprecation", "--import", "./hook.mjs"];
    expect(await project.run(...flags, "main.cts")).toBe("3,true,1,7 true");
  },
);

describe.each(FORMATS)("%s", (type) => {
  test.each([
    ["a flag", ["--import", "./instrument.mjs"], undefined],
    ["TypeScript", ["--import", "./instrument.mts"], undefined],
    ["NODE_OPTIONS, ahead of srcd", [], "--import ./instrument.mjs"],
  ])("OpenTelemetry traces a program, set up by %s", async (_, flags, options) => {
    const project = traced(type, "ask().then(() => server.close());");
    project.env["NODE_OPTIONS"] = `--no-deprecation ${options ?? ""}`;
    expect(await project.run(...flags, "main.ts")).toBe("one answer.ts:3:38 7\nGET,GET");
  });

  test.each([
    [`import "source-map-support/register.js";`, []],
    [`import support from "source-map-support"; support.install({ environment: "node" });`, []],
    ["", ["--import", "source-map-support/register.js"]],
    ["", ["--require", "source-map-support/register"]],
  ])("source-map-support gives source lines: %s %j", async (line, flags) => {
    const main = `${line}\n${PADDING}import { callerSrc } from "srcd";
const log = { at: () => String(callerSrc()) };
console.log(new Error().stack!.split("\\n")[1], log.at(), String(Error.prepareStackTrace).includes("wrapCallSite"));`;
    const project = withPackages(type, { "a b/main.ts": main }, "source-map-support");
    const text = await project.run(...flags, "a b/main.ts");
    expect(text).toContain(`${project.path("a b/main.ts")}:8:13`);
    expect(text).toMatch(/ a b\/main\.ts:8:\d+ true$/);
  });

  test.each(["assert.ok", "assert", "strict"])(
    "a failing %s quotes no other line",
    async (call) => {
      const project = new Runnable(type, {
        "main.ts": `import assert, { strict } from "node:assert";
type T = 1;
type U = 2;
const n: number = 1;
function others() {
${"  assert.ok(other);\n".repeat(8)}}
${PADDING}try {
  ${call}(n > 5);
} catch (error) { console.log(error.message); }`,
      });
      expect(await project.run("main.ts")).toMatch(/^false == true$|falsy value:\s+\S+\(n > 5\)$/);
    },
  );

  test("c8 reports the source's lines", async () => {
    const project = withPackages(
      type,
      { "main.ts": `import { sign } from "./sign.js";\nsign(1);`, "sign.ts": SIGN },
      "c8",
    );
    // The second run is from the cache.
    for (const _ of [1, 2]) {
      const command = [process.execPath, project.cli, "run", "main.ts"];
      expect((await project.node(C8, "--reporter=lcovonly", ...command)).status).toBe(0);
      const records = project.read("coverage/lcov.info").split("end_of_record");
      const sources = records.flatMap((record) => /^SF:(.*)/m.exec(record)?.[1] ?? []);
      expect(sources).toEqual(["main.ts", "sign.ts"]);
      expect(records[1]!.match(/(?<=^DA:)\d+(?=,0$)/gm)).toEqual(["7", "8"]);
    }
  });

  test("node --test runs sources, and names the failing line", async () => {
    const tree = { "a.test.ts": suite(`import { it } from "node:test";`), "sign.ts": SIGN };
    const project = withPackages(type, tree, "srcd");
    const flags = ["--test", "--test-reporter=tap", "a.test.ts"];
    for (const { status, stdout } of [
      await project.srcd("run", ...flags),
      await project.node("--import", "srcd/register", ...flags),
    ]) {
      expect(status).toBe(1);
      expect(stdout).toContain("# pass 1\n# fail 1");
      expect(stdout).toContain("a.test.ts:9:26");
    }
  });

  test("mocha runs sources, and names the failing line", async () => {
    const project = withPackages(
      type,
      { "a.test.ts": suite(""), "sign.ts": SIGN },
      "mocha",
      "srcd",
    );
    for (const { status, stdout, stderr } of [
      await project.srcd("run", MOCHA, "a.test.ts"),
      await project.node(
        MOCHA,
        "-n",
        "import=srcd/register",
        "--parallel",
        "--jobs=2",
        "a.test.ts",
      ),
      await project.node(MOCHA, "--require", "./node_modules/srcd/dist/register.js", "a.test.ts"),
    ]) {
      expect({ status, stderr }).toEqual({ status: 1, stderr: "" });
      expect(stdout).toMatch(/1 passing.*\n +1 failing/);
      expect(stdout).toContain("a.test.ts:9:26");
    }
  });
});
