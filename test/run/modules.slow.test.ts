import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { hasSoundHooks } from "../../dist/run/node-version.js";
import { FORMATS, printed, Runnable } from "../support/running.js";

const nodeNext = (more: object = {}) => ({ compilerOptions: { module: "nodenext", ...more } });
const named = (name: string) => `export const name: string = "${name}";`;
const printNames = (...specifiers: string[]) =>
  specifiers.map((each, i) => `import { name as n${i} } from "${each}";\n`).join("") +
  `console.log(${specifiers.map((_, i) => `n${i}`).join(", ")});`;
const PERMISSION = ["--permission", "--experimental-permission"].find((flag) =>
  process.allowedNodeEnvironmentFlags.has(flag),
);
const FLAGS_LEFT_ALONE = [
  [PERMISSION, "--allow-fs-read=*"],
  ["--jitless"],
  ["--import=./loader.cjs"],
  ["-r", "./loader.cjs"],
];

describe.each(FORMATS)("%s", (type) => {
  test("imports mean what they mean to tsc, and nothing is written", async () => {
    const project = new Runnable(type, {
      "package.json": { name: "app", type, imports: { "#own": "./dist/own.js" } },
      "tsconfig.json": nodeNext({ rootDir: "src", paths: { "@/*": ["./src/deep/*"] } }),
      "src/main.ts": printNames(
        "./bare",
        "./js.js",
        "./ts.ts",
        "./folder",
        "@/alias",
        "#own",
        "./view",
        "./plain",
      ),
      "src/bare.ts": named("bare"),
      "src/js.ts": named("js"),
      "src/js.js": "throw new Error('old output');",
      "src/ts.ts": named("ts"),
      "src/folder/index.ts": named("folder"),
      "src/deep/alias.ts": named("alias"),
      "src/own.ts": named("own"),
      "src/view.tsx": named("view"),
      "src/plain.js":
        type === "module" ? 'export const name = "plain";' : 'exports.name = "plain";',
    });
    const names = "bare js ts folder alias own view plain";
    expect(await project.run("src/main.ts")).toBe(names);
    expect(await project.run("src/main")).toBe(names);
    expect(await project.run("src/main.js")).toBe(names);
    project.link("srcd");
    expect(printed(await project.node("--import", "srcd/register", "src/main.ts"))).toBe(names);
    expect(project.exists("dist")).toBe(false);
  });

  test("a folder with spaces, #, % and accents", async () => {
    const tree = {
      "a #%.ts": `import { src } from "srcd";\nimport { name } from "./b";\n(() => console.log(name, String(src())))();`,
      "b.ts": named("b"),
    };
    expect(await new Runnable(type, tree, "é #1 100%").run("a #%.ts")).toBe("b a #%.ts:3:33");
  });

  test("JSON, and JavaScript under allowJs", async () => {
    const project = new Runnable(type, {
      "tsconfig.json": nodeNext({ allowJs: true }),
      "main.ts": `import data from "./data.json";\nimport { at } from "./lib.js";\nconsole.log(data.n, at());`,
      "lib.js": `import { src } from "srcd";\nexport const at = () => src().line;`,
      "data.json": { n: 7 },
    });
    expect(await project.run("main.ts")).toBe("7 2");
  });

  test("a worker thread and a forked process are compiled too", async () => {
    const project = new Runnable(type, {
      "main.ts": `import { Worker } from "node:worker_threads";
        import { fork } from "node:child_process";
        new Worker("./worker.ts").on("message", (message) => { console.log(message); fork("./forked.ts"); });`,
      "worker.ts": `import { parentPort } from "node:worker_threads";
        import { name } from "./lib";
        enum Kind { Worker }
        parentPort!.postMessage(Kind[0] + name);`,
      "forked.ts": printNames("./lib"),
      "lib.ts": named("lib"),
    });
    expect(await project.run("main.ts")).toBe("Workerlib\nlib");
  });

  test.each([[[]], [["--no-deprecation"]]])(
    "a fork with flags of its own is compiled too, and keeps them (Node flags %j)",
    async (flags) => {
      const project = new Runnable(type, {
        "main.ts": `import { fork } from "node:child_process";
          fork("./forked.js", ["own"], { execArgv: ["--expose-gc"] }).on("exit", () =>
            fork("./node_modules/tool/cli.cjs", { execArgv: [] }));`,
        "forked.ts": `import { name } from "./lib";
          console.log(name, process.argv[2], "gc" in globalThis);`,
        "lib.ts": named("lib"),
        "node_modules/tool/cli.cjs": `console.log(process.execArgv);`,
      });
      expect(await project.run(...flags, "main.ts")).toBe("lib own true\n[]");
    },
  );

  test.each(FLAGS_LEFT_ALONE)("a fork with %s runs without srcd", async (...execArgv) => {
    const project = new Runnable(type, {
      "main.ts": `import { fork } from "node:child_process";
        fork("./plain.cjs", { execArgv: ${JSON.stringify(execArgv)}, silent: true }).stdout!.pipe(process.stdout);`,
      "loader.cjs": "",
      "plain.cjs": `console.log(process.execArgv.join());`,
    });
    expect(await project.run("main.ts")).toBe(execArgv.join());
  });

  test("workspace packages compile under their own tsconfig", async () => {
    // The setter runs only where fields are assigned.
    const probe = `class A { set x(_: number) { kind = "assigned"; } }
      let kind = "defined";
      class B extends A { x = 1; }
      new B();
      export const name = kind;`;
    const library = (name: string, manifest: object, source: string, options = {}) => ({
      [`packages/${name}/package.json`]: { name: `@acme/${name}`, type, ...manifest },
      [`packages/${name}/tsconfig.json`]: nodeNext({ rootDir: "src", outDir: "out", ...options }),
      [`packages/${name}/src/index.ts`]: source,
    });
    const output = type === "module" ? 'export const name = "output";' : 'exports.name = "output";';
    const names = ["source", "unbuilt", "built", "referenced"];
    const project = new Runnable(type, {
      ...library("source", { exports: "./src/index.ts" }, probe, {
        useDefineForClassFields: false,
      }),
      ...library("unbuilt", { main: "out/index.js" }, probe),
      ...library("built", { exports: "./out/index.js" }, named("source")),
      ...library("referenced", { exports: { ".": "./out/index.js" } }, named("source")),
      "packages/built/out/index.js": output,
      "packages/referenced/out/index.js": output,
      "tsconfig.json": {
        ...nodeNext(),
        include: ["src"],
        references: [{ path: "packages/referenced" }],
      },
      "src/main.ts": printNames(...names.map((name) => `@acme/${name}`)),
    });
    fs.mkdirSync(project.path("node_modules/@acme"));
    for (const name of names) {
      fs.symlinkSync(
        project.path(`packages/${name}`),
        project.path(`node_modules/@acme/${name}`),
        "junction",
      );
    }
    expect(await project.run("src/main.ts")).toBe("assigned defined output source");
  });

  test("a built package's own imports stay within its output", async () => {
    const imports = { "#own": "./out/own.js" };
    const project = new Runnable(type, {
      "lib/package.json": { name: "lib", type: "commonjs", imports },
      "lib/tsconfig.json": nodeNext({ rootDir: "src", outDir: "out" }),
      "lib/src/own.ts": named("source"),
      "lib/out/own.js": 'exports.name = "output";',
      "lib/out/index.js": 'exports.name = require("#own").name;',
      "main.ts": printNames("./lib/out/index.js"),
    });
    expect(await project.run("main.ts")).toBe("output");
  });

  test("--conditions choose among a package's imports", async () => {
    const project = new Runnable(type, {
      "package.json": { type, imports: { "#env": { dev: "./dev.js", default: "./live.js" } } },
      "main.ts": printNames("#env"),
      "dev.ts": named("dev"),
      "live.ts": named("live"),
    });
    expect(await project.run("main.ts")).toBe("live");
    expect(await project.run("--conditions", "dev", "main.ts")).toBe("dev");
  });

  test("a missing import is Node's own error", async () => {
    const { status, stderr } = await new Runnable(type, { "main.ts": `import "./gone";` }).srcd(
      "run",
      "main.ts",
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/Cannot find module '.*gone'/);
  });

  test("a file that is loaded afresh after an edit gets its new table", async () => {
    const fresh =
      type === "module"
        ? "import(`./lib.js?${version}`)"
        : `(delete require.cache[require.resolve("./lib")], require("./lib"))`;
    const project = new Runnable(type, {
      "main.ts": `import fs from "node:fs";
        const load = async (version: number) => console.log((await ${fresh}).line());
        load(1).then(() => { fs.writeFileSync("lib.ts", "\\n\\n" + fs.readFileSync("lib.ts")); return load(2); });`,
      "lib.ts": `import { src } from "srcd";\nexport const line = () => src().line;`,
    });
    expect(await project.run("main.ts")).toBe("2\n4");
  });
});

test("an ES module imports CommonJS by name, through re-exports, as one instance", async () => {
  const project = new Runnable("module", {
    "main.ts": `import all, { own, name, packaged, hasCache } from "./barrel.cjs";
      import { createRequire } from "node:module";
      console.log(own, name, packaged, hasCache, all === createRequire(import.meta.url)("./barrel.cjs"));`,
    "barrel.cts": `export * from "./inner.cjs";\nexport * from "pkg";\nexport const own = typeof require.cache;`,
    "inner.cts": named("inner"),
    "node_modules/pkg/index.js": "exports.packaged = 1; exports.hasCache = !!require.cache;",
  });
  expect(await project.run("main.ts")).toBe("object inner 1 true true");
});

test("an imported CommonJS package keeps the real require", async () => {
  const project = new Runnable("module", {
    "main.ts": `import kind from "pkg";\nconsole.log(kind);`,
    "node_modules/pkg/index.js": "module.exports = typeof require.cache;",
  });
  expect(await project.run("main.ts")).toBe("object");
});

test("a CommonJS entry is the main module", async () => {
  const project = new Runnable("commonjs", {
    "main.ts": `import "./lib";\nconsole.log(require.main === module, __filename === process.argv[1]);`,
    "lib.ts": "console.log(require.main === module);",
  });
  expect(await project.run("main.ts")).toBe("false\ntrue true");
});

test("CommonJS requires an ES module, whose imports run in order and once", async () => {
  const project = new Runnable("commonjs", {
    "main.ts": `import { report } from "./a.mjs";
      console.log(report());
      import("./b.mjs").then(({ name }) => console.log(name));`,
    "a.mts": `import { src, resolveSource } from "srcd";
      import "pkg";
      import { name } from "./b.mjs";
      import { name as other } from "./c.js";
      import { fileURLToPath } from "node:url";
      export const report = () => [name, other, src().line, resolveSource(src()) === fileURLToPath(import.meta.url)].join();`,
    "b.mts": `console.log("b runs");\n${named("b")}`,
    "c.ts": named("c"),
    "node_modules/pkg/index.js": 'console.log("pkg runs");',
  });
  expect(await project.run("main.ts")).toBe("pkg runs\nb runs\nb,c,6,true\nb");
});

test("a required cycle of ES modules runs, or is refused by name where Node has no hook for it", async () => {
  const project = new Runnable("commonjs", {
    "main.ts": printNames("./a.mjs"),
    "a.mts": `import "./b.mjs";\n${named("a")}`,
    "b.mts": `import "./a.mjs";`,
  });
  const { stdout, stderr } = await project.srcd("run", "main.ts");
  if (!hasSoundHooks()) {
    expect(stderr).toMatch(/import each other: \S+a\.mts -> \S+b\.mts -> \S+a\.mts/);
  } else expect(stdout).toBe("a\n");
});

test("a script that uses require is CommonJS, though the tsconfig's modules are not", async () => {
  const project = new Runnable("commonjs", {
    "package.json": {},
    "tsconfig.json": { compilerOptions: { module: "esnext" } },
    "script.ts": `console.log(typeof require);`,
    "module.ts": `export {};\nconsole.log(typeof require);`,
  });
  expect([await project.run("script.ts"), await project.run("module.ts")]).toEqual([
    "function",
    "undefined",
  ]);
});

test("options that leave work to a bundler still run", async () => {
  const project = new Runnable("module", {
    "tsconfig.json": {
      compilerOptions: { jsx: "preserve", jsxFactory: "h", target: "esnext", noEmit: true },
    },
    "main.tsx": `const h = (tag: string) => tag;
      const log = (_: unknown, { name }: ClassDecoratorContext) => console.log(name, <b />);
      @log class Decorated {}`,
  });
  expect(await project.run("main.tsx")).toBe("Decorated b");
});

test("--project stands in for the tsconfig beside it", async () => {
  const project = new Runnable("module", {
    "tsconfig.json": nodeNext({ paths: { env: ["./live.ts"] } }),
    "tsconfig.test.json": { ...nodeNext({ paths: { env: ["./fake.ts"] } }), files: ["fake.ts"] },
    "main.ts": printNames("env"),
    "live.ts": named("live"),
    "fake.ts": named("fake"),
  });
  expect(await project.run("main.ts")).toBe("live");
  expect(await project.run("-p", "tsconfig.test.json", "main.ts")).toBe("fake");
  fs.symlinkSync(project.root, project.path("../link"), "junction");
  const flags = ["--preserve-symlinks", "--preserve-symlinks-main"];
  expect(await project.run("-p", "tsconfig.test.json", ...flags, "../link/main.ts")).toBe("fake");
});

test("JavaScript may import srcd while the compiler is being loaded", async () => {
  const project = new Runnable("module", {
    "main.js": `const [{ src }, , { name }] = await Promise.all([import("srcd"), import("./b.cjs"), import("./a.ts")]);
      console.log(name, src().line);`,
    "a.ts": named("a"),
    "b.cts": named("b"),
  });
  project.link("srcd");
  expect(await project.run("main.js")).toBe("a 2");
});
