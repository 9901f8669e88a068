import fc from "fast-check";
import { beforeEach, expect, test, vi } from "vitest";
import { Cache } from "../../dist/cache/cache.js";
import { Compiler } from "../../dist/compiler/compiler.js";
import { createHost } from "../../dist/project/host.js";
import { Inputs } from "../../dist/project/inputs.js";
import { relative } from "../../dist/project/paths.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import { Runnable } from "../support/running.js";

beforeEach(() => void vi.stubEnv("SRCD_CACHE_DIR", undefined));

/** One start of srcd. It checks each output against a clean compile, and names the files compiled. */
async function start(scratch: Runnable) {
  const cache = await Cache.open(true);
  const project = cache.readProject(scratch.path("tsconfig.json"));
  expect(project).toEqual(readTsconfig(scratch.path("tsconfig.json")));
  const host = createHost(project, { to: "memory" });
  const cached = cache.compiler(host, project);
  const files = new Inputs(project).list().map((file) => relative(project.root, file));
  return files.filter((file) => {
    const { compiled, diagnostics } = cached.update(file, scratch.read(file));
    const clean = new Compiler(host, project.options, project.srcd);
    expect(diagnostics).toEqual(clean.update(file, scratch.read(file)).diagnostics);
    expect(cached.output(file)).toEqual(clean.output(file));
    return compiled.length > 0;
  });
}

const log = (parameters: string, body = "") =>
  `import { callerSrc } from "srcd";\nexport function log(${parameters}) {${body}}\nexport function other() {}`;
const calls = (name: string, from: string) =>
  `import { ${name} } from "${from}";\nexport const f = () => ${name}();`;

test("a signature invalidates exactly its callers' files, and a body none", async () => {
  const project = new Runnable("module", {
    "a.ts": calls("log", "./barrel.js"),
    "barrel.ts": `export * from "./log.js";`,
    "bystander.ts": calls("other", "./log.js"),
    "log.ts": log(""),
    "z.ts": calls("log", "./log.js"),
  });
  expect(await start(project)).toHaveLength(5);
  expect(await start(project)).toEqual([]);
  project.write({ "log.ts": log("", "return 1;") });
  expect(await start(project)).toEqual(["log.ts"]);
  project.write({ "log.ts": log("at = callerSrc()") });
  expect(await start(project)).toEqual(["a.ts", "log.ts", "z.ts"]);
  project.write({ "log.ts": log("at = callerSrc()", "return 2;") });
  expect(await start(project)).toEqual(["log.ts"]);
  project.remove("barrel.ts");
  expect(await start(project)).toEqual(["a.ts"]);
});

test("options, the package and an input map all count", async () => {
  const map = (mappings: string) => ({ version: 3, sources: ["a.peg"], names: [], mappings });
  const project = new Runnable("module", {
    "tsconfig.json": { extends: "base" },
    "node_modules/base/tsconfig.json": { compilerOptions: { module: "nodenext" } },
    "a.ts": `export const a = globalThis?.x;\n//# sourceMappingURL=a.map`,
    "a.map": map("AAAA"),
  });
  await start(project);
  for (const change of [
    {
      "node_modules/base/tsconfig.json": {
        compilerOptions: { module: "nodenext", target: "es2018" },
      },
    },
    { "node_modules/base.json": { compilerOptions: { module: "nodenext", target: "es2022" } } },
    { "package.json": { name: "renamed", type: "module" } },
    { "package.json": { name: "renamed", type: "commonjs" } },
    { "a.map": map("AAIA") },
  ]) {
    project.write(change);
    expect(await start(project), Object.keys(change)[0]).toEqual(["a.ts"]);
    expect(await start(project)).toEqual([]);
  }
});

test("after any edits, the cache gives what a clean compile does", async () => {
  const names = ["a", "b", "c", "c/index"];
  const from = fc.constantFrom("a", "b", "c").map((name) => `@/${name}`);
  const text = fc.oneof(
    fc.constantFrom(
      log(""),
      log("at = callerSrc()"),
      log("x, at = callerSrc()"),
      "export type log = 1;",
      "// #line ?",
    ),
    from.map((each) => `export { log } from "${each}";`),
    from.map((each) => `export * from "${each}";`),
    from.map((each) => calls("log", each)),
  );
  const edit = fc.tuple(fc.constantFrom(...names), fc.option(text, { freq: 6 }));
  const project = new Runnable("module", {
    "tsconfig.json": { compilerOptions: { paths: { "@/*": ["./*"] } } },
    "b0.ts": calls("log", "@/a"),
  });
  for (const [name, content] of fc.sample(edit, { seed: 3, numRuns: 150 })) {
    if (content === null) project.remove(`${name}.ts`);
    else project.write({ [`${name}.ts`]: content });
    await start(project);
    expect(await start(project)).toEqual([]);
  }
});
