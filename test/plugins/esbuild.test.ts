import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import * as esbuild from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import srcd from "../../dist/plugins/esbuild.js";
import { builtReport, LOCATED, PLAIN, SAMPLE } from "../support/bundles.js";
import { project, TSCONFIG, withSites } from "../support/daemon.js";
import { eventually, type Scratch } from "../support/project.js";

const MAIN = `import { log } from "./log.js";\nconst main = () => log();\nconsole.log(String(main()));\n`;

function options(scratch: Scratch, more: esbuild.BuildOptions = {}): esbuild.BuildOptions {
  const base = {
    absWorkingDir: scratch.root,
    entryPoints: ["src/main.ts"],
    outfile: "out/main.cjs",
  };
  return { ...base, bundle: true, logLevel: "silent", plugins: [srcd()], ...more };
}

async function context(scratch: Scratch) {
  const created = await esbuild.context(options(scratch));
  onTestFinished(() => created.dispose());
  return created;
}

const printed = async (scratch: Scratch) => (await scratch.node("out/main.cjs")).stdout;

test.each([true, false])(
  "a bundle gives what srcd build does, with no path (minify: %s)",
  async (minify) => {
    const scratch = project(SAMPLE);
    const { warnings } = await esbuild.build(options(scratch, { minify, sourcemap: true }));
    expect(warnings).toEqual([]);
    expect(await printed(scratch)).toBe(await builtReport());
    const { "main.cjs": code, "main.cjs.map": map } = scratch.snapshot("out");
    expect(code! + map).not.toContain(scratch.root);

    const lines = code!.slice(0, code!.lastIndexOf("JSON.stringify")).split("\n");
    const traced = new TraceMap(map!);
    const origin = originalPositionFor(traced, {
      line: lines.length,
      column: lines.at(-1)!.length,
    });
    expect(origin).toMatchObject({ source: "../src/report.ts", line: 21, column: 9 });
    expect(traced.sourcesContent).toContain(SAMPLE["src/report.ts"]);
    expect(traced.sources).toEqual([...new Set(traced.sources)]);
  },
);

test("a rebuild follows a callee's signature, a move, an error and its fix", async () => {
  const scratch = project({ "src/main.ts": MAIN, "src/log.ts": PLAIN });
  const { rebuild } = await context(scratch);
  const after = async (tree: Record<string, string>) => {
    scratch.write(tree);
    await rebuild();
    return printed(scratch);
  };
  expect(await after({})).toBe("undefined\n");
  expect(await after({ "src/log.ts": LOCATED })).toBe("src/main.ts:2:20\n");
  await expect(after({ "src/main.ts": `${MAIN}let x = ;` })).rejects.toMatchObject({
    errors: [
      {
        text: expect.stringMatching(/src\/main\.ts:4:9: Expression expected/),
        location: { line: 4, column: 8 },
      },
    ],
  });
  expect(await after({ "src/main.ts": `\n${MAIN}` })).toBe("src/main.ts:3:20\n");
  scratch.remove("src/log.ts");
  expect(await after({ "src/log.tsx": PLAIN })).toBe("undefined\n");
});

test("watch mode rebuilds for a callee, and for a package's name", async () => {
  const main = MAIN.replace("String(main())", "main()?.module");
  const scratch = project({ "src/main.ts": main, "src/log.ts": PLAIN });
  await (await context(scratch)).watch();
  const prints = (text: string) =>
    eventually(async () => expect(await printed(scratch)).toBe(text));
  await prints("undefined\n");
  scratch.write({ "src/log.ts": LOCATED });
  await prints("app\n");
  scratch.write({ "package.json": { name: "renamed" } });
  await prints("renamed\n");
});

test("a broken tsconfig fails the build at its place, until it is fixed", async () => {
  const scratch = project({
    "src/main.ts": MAIN,
    "src/log.ts": LOCATED,
    "tsconfig.json": { srcd: { topLevel: 1 } },
  });
  const { rebuild } = await context(scratch);
  await expect(rebuild()).rejects.toThrow(/tsconfig\.json:3:5/);
  scratch.write({ "tsconfig.json": TSCONFIG });
  await rebuild();
  expect(await printed(scratch)).toBe("src/main.ts:2:20\n");
});

test("each package has its own name and options, and any file name will do", async () => {
  const scratch = project({
    "src/main.ts": `import { at } from "../lib/é %41.js";\nconsole.log(at.module, String(at));\n`,
    "lib/package.json": { name: "lib" },
    "lib/tsconfig.json": { srcd: { topLevel: true } },
    "lib/é %41.ts": `import { src } from "srcd";\nexport const at = src();\n`,
  });
  await esbuild.build(options(scratch));
  expect(await printed(scratch)).toBe("lib é %41.ts:2:19\n");
});

test("options choose the tsconfig and override it, and preserved JSX is left to esbuild", async () => {
  const scratch = project({
    "other.json": {
      srcd: { topLevel: true },
      compilerOptions: { jsx: "react", jsxFactory: "wrong" },
    },
    "src/main.ts": `import "./view";\n`,
    "src/view.tsx": `import { src } from "srcd";\n<p>{src().line}</p>;\n`,
  });
  const plugins = [
    srcd({ project: scratch.path("other.json"), compilerOptions: { jsx: "preserve" } }),
  ];
  await esbuild.build(options(scratch, { plugins, jsxFactory: "console.log" }));
  expect(await printed(scratch)).toBe("p null 2\n");
});

test("without bundling, a file with a table is refused", async () => {
  const scratch = project({ "src/main.ts": withSites(1) });
  await expect(esbuild.build(options(scratch, { bundle: false }))).rejects.toThrow(
    '"bundle": true',
  );
});

test("a caller from the stack is given a place in its source only with the bundle's map", async () => {
  const main = `import { callerSrc } from "srcd";
const logger = { info: () => console.log(String(callerSrc())) };

logger.info();
`;
  const scratch = project({ "src/main.ts": main });
  await esbuild.build(options(scratch, { minify: true, sourcemap: true }));
  expect(await printed(scratch)).toBe("<unknown>:0:0\n");
  expect((await scratch.node("--enable-source-maps", "out/main.cjs")).stdout).toBe(
    "src/main.ts:4:8\n",
  );
});

test("a source that is imported for its text is not compiled", async () => {
  const text = "export const n: number = 1;";
  const scratch = project({
    "src/main.ts": `import { n } from "./a.js";
      import text from "./a.ts" with { type: "text" };
      import bytes from "./a.ts" with { type: "bytes" };
      import other from "./b.cts";
      console.log(JSON.stringify([n, text, bytes.length, other]));`,
    "src/a.ts": text,
    "src/b.cts": text,
  });
  await esbuild.build(options(scratch, { loader: { ".cts": "text" }, target: "node20" }));
  expect(JSON.parse(await printed(scratch))).toEqual([1, text, text.length, text]);
});
