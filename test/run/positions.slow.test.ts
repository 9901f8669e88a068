import { describe, expect, test } from "vitest";
import { FORMATS, printed, Runnable } from "../support/running.js";

describe.each(FORMATS)("%s", (type) => {
  test("the intrinsics answer as in built output, fresh and from the cache", async () => {
    const project = new Runnable(type, {
      "src/log.ts": `import { callerSrc, returnAddress } from "srcd";
export const logger = { at: () => callerSrc(), address: () => returnAddress() };
export function direct(at = callerSrc()) { return at; }
export function up() { return callerSrc(); }`,
      "src/main.ts": `import { resolveSource, src } from "srcd";
import { direct, logger, up } from "./log.js";
interface Erased {
  lines: number;
}
function main(value = logger): void {
  const all = [src(), direct(), value.at(), up()];
  console.log(JSON.stringify({ all, paths: all.map((at) => resolveSource(at)), address: value.address() }));
}
main();`,
    });
    const fresh = JSON.parse(await project.run("src/main.ts"));
    const at = { module: "app", file: "src/main.ts", fnName: "main", line: 7, lineInFunction: 1 };
    expect(fresh.all).toEqual([16, 23, 39, 45].map((column) => ({ ...at, column })));
    expect(fresh.paths).toEqual(Array(4).fill(project.path("src/main.ts")));
    expect(fresh.address).toMatch(/^src\/main\.ts:\d+:\d+#\w{10}$/);
    expect(JSON.parse(await project.run("src/main.ts"))).toEqual(fresh);

    printed(await project.srcd("build"));
    const built = JSON.parse(printed(await project.node("dist/main.js")));
    expect({ ...built, address: "" }).toEqual({ ...fresh, address: "" });
    // The same position in the same compiled function.
    expect(built.address.split(/[:#]/).slice(1, 3)).toEqual(
      fresh.address.split(/[:#]/).slice(1, 3),
    );
  });

  test("stack traces name source positions, whatever the tsconfig says of maps", async () => {
    const project = new Runnable(type, {
      "tsconfig.json": {
        compilerOptions: { module: "nodenext", sourceMap: false, sourceRoot: "/elsewhere" },
      },
      "main.ts": `type A = 1;\n\nimport { fail } from "./lib.js";\n\n\nfail();`,
      "lib.ts": `enum E { A }\n/* a\n comment */\nexport function fail(): never {\n  throw new Error(E[0]);\n}`,
    });
    const { status, stderr } = await project.srcd("run", "main.ts");
    expect(status).toBe(1);
    const frames = [...stderr.matchAll(/^ +at .*\/project\/(\w+\.ts:\d+:\d+)/gm)].map(
      (frame) => frame[1],
    );
    expect(frames).toEqual(["lib.ts:5:9", "main.ts:6:1"]);
  });

  test("a compile error is shown as a build shows it, and exits with 1", async () => {
    const project = new Runnable(type, {
      "src/main.ts": `import "./broken.js";`,
      "src/broken.ts": "const a = 1;\nconst b = ;\n",
    });
    const { stderr } = await project.srcd("build");
    expect(stderr).toContain("src/broken.ts:2:11: error:");
    expect(await project.srcd("run", "src/main.ts")).toMatchObject({
      status: 1,
      stdout: "",
      stderr,
    });
    expect(await project.srcd("run", "src/broken.ts")).toMatchObject({ status: 1, stderr });

    const json = await project.srcd("run", "--json", "src/main.ts");
    expect(json).toMatchObject({
      status: 1,
      stdout: "",
      events: (await project.srcd("build", "--json")).events.slice(0, 1),
    });
  });

  test("a compile error can be caught, and ends the program from a worker", async () => {
    const project = new Runnable(type, {
      "catch.ts": `import("./broken.js").catch((error) => console.log(error.code, error.message));`,
      "worker.ts": `import { Worker } from "node:worker_threads";\nnew Worker("./broken.ts");`,
      "broken.ts": "const b = ;",
    });
    expect(await project.run("catch.ts")).toBe(
      `ERR_SRCD_LOAD ${project.path("broken.ts")}:1:11: Expression expected.`,
    );
    const { status, stderr } = await project.srcd("run", "worker.ts");
    expect([status, stderr.split("\n")[0]]).toEqual([
      1,
      "broken.ts:1:11: error: Expression expected.",
    ]);
  });

  test("a broken tsconfig exits with 2", async () => {
    const project = new Runnable(type, {
      "tsconfig.json": `{ "extends": "./gone.json" }`,
      "main.ts": "",
    });
    const { status, stderr } = await project.srcd("run", "main.ts");
    expect(status).toBe(2);
    expect(stderr).toMatch(/^tsconfig\.json:1:\d+: error: /);
  });

  test("each warning is shown once, also from the cache", async () => {
    const project = new Runnable(type, {
      "tsconfig.json": { compilerOptions: { module: "nodenext", later: true } },
      "main.ts": `// #line what
        import { isMainThread, Worker } from "node:worker_threads";
        if (isMainThread) new Worker("./main.ts");
        else console.log("ran");`,
    });
    const first = await project.srcd("run", "main.ts");
    expect(first.stdout).toBe("ran\n");
    expect(first.stderr.match(/^\S+: warning/gm)).toEqual([
      "tsconfig.json:4:5: warning",
      "main.ts:1:1: warning",
    ]);
    expect(await project.srcd("run", "main.ts")).toEqual(first);
  });
});
