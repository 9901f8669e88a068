import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { build } from "../../dist/daemon/build.js";
import { CLI, eventually, Process, Scratch, type Tree } from "./project.js";

export const TSCONFIG = {
  compilerOptions: { target: "es2022", module: "nodenext", rootDir: "src", outDir: "dist" },
  include: ["src"],
};

/** An ES module package with a plain tsconfig, unless `tree` says otherwise. */
export function project(tree: Tree, name?: string) {
  const base = { "package.json": { name: "app", type: "module" }, "tsconfig.json": TSCONFIG };
  return new Scratch({ ...base, ...tree }, name);
}

export const constant = (value: number | string) => `export const value = ${value};\n`;

/** A module whose `lines()` gives the line of each of its sites. */
export function withSites(count: number) {
  const sites = Array.from({ length: count }, () => "    src().line,\n").join("");
  return `import { src } from "srcd";\nexport function lines() {\n  return [\n${sites}  ];\n}\n`;
}

/** Builds in this process, which is quicker than starting one. */
export async function buildIn(scratch: Scratch, options: object = {}) {
  const events: any[] = [];
  const result = await build({ root: scratch.root, ...options }, (event) => events.push(event));
  const problems = events
    .flatMap((event) => event.diagnostics ?? [])
    .map((p) => `${p.file}:${p.line}:${p.column}: ${p.severity}: ${p.message}`);
  return { ...result, problems };
}

/** What a first build of the same sources gives in another folder. */
export async function coldBuild(scratch: Scratch) {
  const copy = new Scratch({}, "elsewhere");
  const filter = (file: string) => file !== scratch.path("dist");
  fs.cpSync(scratch.root, copy.root, { recursive: true, verbatimSymlinks: true, filter });
  await buildIn(copy);
  return copy.snapshot();
}

/** Waits until `dist` equals a cold build's, apart from `extra` files that srcd did not write. */
export async function settles(scratch: Scratch, extra: Record<string, string> = {}) {
  const expected = { ...(await coldBuild(scratch)), ...extra };
  await eventually(() => expect(scratch.snapshot()).toEqual(expected));
  return expected;
}

export async function watching(scratch: Scratch, ...args: string[]) {
  const daemon = scratch.start("watch", "--json", ...args);
  await daemon.next("ready");
  return daemon;
}

/** Starts the command line after `patch`, a script that replaces functions of `fs`. */
export function startPatched(scratch: Scratch, patch: string, ...args: string[]) {
  const preload = path.join(scratch.root, "../patch.cjs");
  fs.writeFileSync(
    preload,
    `const fs = require("node:fs"), real = { ...fs };
    const fault = (code, text) => Object.assign(new Error(code + ": " + text + ", call"), { code });
    ${patch}
    require("node:module").syncBuiltinESMExports();`,
  );
  return new Process(["--require", preload, CLI, ...args], { cwd: scratch.root });
}

/** Changes whenever a file below `dist` is replaced or written to. */
export function identities(scratch: Scratch) {
  return Object.keys(scratch.snapshot()).map((file) => {
    const { ino, mtimeMs } = fs.statSync(scratch.path(`dist/${file}`));
    return { file, ino, mtimeMs };
  });
}
