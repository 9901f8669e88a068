import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { REPO, Scratch } from "../support/project.js";

/** The whole public surface. A name that is only a type is marked. */
const ENTRIES = {
  ".": ["callerSrc", "resolveSource", "returnAddress", "src", "type SourceLocation"],
  "./compiler": [
    "ConfigError",
    "createCompiler",
    "watch",
    ...[
      "Compiler",
      "CreateCompilerOptions",
      "Daemon",
      "DaemonEvent",
      "DaemonEvents",
      "Diagnostic",
      "ErrorEvent",
      "Excerpt",
      "FilePosition",
      "FunctionUnit",
      "Output",
      "Position",
      "Problem",
      "ProgressEvent",
      "ReadyEvent",
      "ReloadEvent",
      "RemoveEvent",
      "SourceLocation",
      "TextEdit",
      "Update",
      "UpdateEvent",
      "WarningEvent",
      "WatchOptions",
    ].map((name) => `type ${name}`),
  ],
  "./register": [],
  "./vite": ["default", "type PluginOptions"],
  "./esbuild": ["default", "type PluginOptions"],
};

const { exports, dependencies, peerDependencies } = JSON.parse(
  fs.readFileSync(path.join(REPO, "package.json"), "utf8"),
);

function importer(tree = {}) {
  const scratch = new Scratch({ "package.json": { name: "app" }, ...tree });
  scratch.link("srcd");
  return scratch;
}

function declaredIn(file: string) {
  const program = ts.createProgram([file], { noResolve: true, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
  return checker.getExportsOfModule(module).map(({ name }) => name);
}

test("the package has these entries and no other", () => {
  expect(Object.keys(exports)).toEqual([...Object.keys(ENTRIES), "./package.json"]);
});

test("it depends on exactly the packages that its sources import", () => {
  const sources = fs.readdirSync(path.join(REPO, "src"), { recursive: true }).map(String);
  const imported = sources
    .filter((file) => /\.[cm]?ts$/.test(file))
    .map((file) => fs.readFileSync(path.join(REPO, "src", file), "utf8"))
    .flatMap((text) => ts.preProcessFile(text, true, true).importedFiles)
    .filter(({ fileName }) => !fileName.startsWith(".") && !isBuiltin(fileName))
    .map(({ fileName }) => /^(?:@[^/]+\/)?[^/]+/.exec(fileName)![0]);
  expect(new Set(imported)).toEqual(new Set(Object.keys({ ...dependencies, ...peerDependencies })));
});

test.each(Object.entries(ENTRIES))("the exports of %s", async (entry, names: string[]) => {
  const script = `import("${path.posix.join("srcd", entry)}").then((m) => console.log(JSON.stringify(Object.keys(m))))`;
  const { stdout, stderr } = await importer({ "main.mjs": script }).node("main.mjs");
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual(names.filter((name) => !name.startsWith("type ")));
  const { types } = exports[entry].types ? exports[entry] : exports[entry].default;
  const declared = declaredIn(path.join(REPO, types));
  expect(declared.sort()).toEqual(names.map((name) => name.replace("type ", "")).sort());
});

const USE = `function log(at = srcd.callerSrc()) { return at; }
console.log(JSON.stringify([Object.keys(srcd).sort(), String(srcd.src()), String(log())]));`;

test.each([
  ["main.mjs", 'import * as srcd from "srcd";'],
  ["main.cjs", 'const srcd = require("srcd");'],
])("%s gets the intrinsics, with no warning, from the run-time files alone", async (file, load) => {
  // Nothing else is installed, so any reach for the compiler or a dependency would fail.
  const scratch = new Scratch({ "package.json": { name: "app" }, [file]: `${load}\n${USE}` });
  for (const part of ["package.json", "dist/index.js", "dist/runtime", "dist/cjs"]) {
    fs.cpSync(path.join(REPO, part), scratch.path(`node_modules/srcd/${part}`), {
      recursive: true,
    });
  }
  const { stdout, stderr } = await scratch.node("--no-experimental-require-module", file);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual([ENTRIES["."].slice(0, -1), `${file}:3:67`, `${file}:3:82`]);
});
