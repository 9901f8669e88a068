// Each program in language/ must log under srcd what it logs under tsc, with each set of options.
import path from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { readArchives } from "../support/archive.js";
import { randomClasses } from "../support/classes.js";
import { build, parseOptions } from "../support/memory.js";
import { Scratch } from "../support/project.js";
import { forSeeds } from "../support/random.js";

const PROGRAMS = readArchives(path.join(import.meta.dirname, "../language"))
  .flatMap(([, sections]) => sections)
  .map(({ title, parts }) => {
    const { options = "{}", ...sources } = Object.fromEntries(parts);
    return { title, sources, own: JSON.parse(options) };
  });

const RUNNER = `
import { inspect } from "node:util";
const logs = {};
for (const name of process.argv.slice(2)) {
  const lines = (logs[name] = []);
  globalThis.log = (...values) => void lines.push(inspect(values, { depth: 9, breakLength: Infinity }));
  try {
    const program = await import("./" + name + "/main.js");
    await program.done;
    await program.later;
  } catch (error) {
    lines.push("failed: " + error.stack);
  }
}
console.log(JSON.stringify(logs));
`;

/** A log with something in it, and no failure. */
const RAN = /^(?![^]*failed: )./;

const VIEW = `
exports.Fragment = "fragment";
exports.jsx = (...args) => ["jsx", ...args];
exports.jsxs = (...args) => ["jsxs", ...args];
exports.createElement = (...args) => ["createElement", ...args];
exports.jsxDEV = (type, props, key, many, at) => [type, props, key, many, at.fileName.split("/").pop(), at.lineNumber, at.columnNumber];
`;

const libraries = new Map<string, ts.SourceFile | undefined>();

/** A whole program with its checker, as `tsc` builds one. */
function withTsc(sources: Record<string, string>, json: object) {
  const options = parseOptions({
    ...json,
    isolatedModules: true,
    types: [],
    lib: ["es5", "es2015.promise"],
  });
  const tree = {};
  const host = ts.createCompilerHost(options);
  const fromDisk = host.getSourceFile;
  host.getCurrentDirectory = () => "/";
  host.fileExists = (file) => file.slice(1) in sources;
  host.writeFile = (file, text) => (tree[file.slice(1)] = text);
  host.getSourceFile = (file, version) => {
    if (host.fileExists(file)) return ts.createSourceFile(file, sources[file.slice(1)], version);
    if (!libraries.has(file)) libraries.set(file, fromDisk(file, version));
    return libraries.get(file);
  };
  const roots = Object.keys(sources).filter((file) => /\.tsx?$/.test(file));
  ts.createProgram(
    roots.map((file) => `/${file}`),
    { ...options, noCheck: true },
    host,
  ).emit();
  return tree;
}

const OPTIONS = [
  { target: "es2022", module: "esnext" },
  { target: "es2022", module: "commonjs", useDefineForClassFields: false },
  { target: "es2020", module: "commonjs" },
  { target: "es2017", module: "esnext" },
  { target: "es2015", module: "commonjs" },
];

/** Gives each program's log under `tsc` and under srcd. */
async function logsOf(programs, base: object) {
  const project = new Scratch({
    "run.mjs": RUNNER,
    "node_modules/view/package.json": { exports: { ".": "./index.js", "./*": "./index.js" } },
    "node_modules/view/index.js": VIEW,
  });
  const folders: string[] = [];
  for (const [index, { title, sources, own }] of programs.entries()) {
    const options = { ...base, ...own };
    const { tree } = await build(sources, options).catch((cause) =>
      Promise.reject(new Error(title, { cause })),
    );
    const outputs = {
      tsc: { "package.json": tree["package.json"], ...withTsc(sources, options) },
      srcd: tree,
    };
    for (const [compiler, files] of Object.entries(outputs)) {
      folders.push(`${compiler}${index}`);
      for (const [file, text] of Object.entries({ ...sources, ...files })) {
        project.write({ [`${compiler}${index}/${file}`]: text });
      }
    }
  }
  const logs = JSON.parse((await project.node("run.mjs", ...folders)).stdout);
  return programs.map(({ title }, index) => ({
    title,
    tsc: logs[`tsc${index}`],
    srcd: logs[`srcd${index}`],
  }));
}

test.each(OPTIONS)("$target, $module", async (base) => {
  for (const { title, tsc, srcd } of await logsOf(PROGRAMS, base)) {
    expect.soft(tsc.join(), title).toMatch(RAN);
    expect.soft(srcd, title).toEqual(tsc);
  }
});

test.each(OPTIONS)("random classes: $target, $module", (base) =>
  forSeeds(1, async (random) => {
    const programs = [{}, { strict: false }].map((strictness) => {
      const sources = randomClasses(random, 25);
      const own = { experimentalDecorators: true, emitDecoratorMetadata: true, ...strictness };
      return { title: sources["main.ts"], sources, own };
    });
    for (const { title, tsc, srcd } of await logsOf(programs, base)) {
      expect(tsc.join(), title).toMatch(RAN);
      expect(srcd, title).toEqual(tsc);
    }
  }),
);
