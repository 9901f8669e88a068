import { expect } from "vitest";
import { build } from "../../dist/daemon/build.js";
import { Scratch, type Tree } from "./project.js";

/** The settings that change how a call is compiled. */
export const VARIANTS = [
  ["ESM", {}],
  ["CommonJS", { module: "commonjs" }],
  ["ESM, lowered", { target: "es2015" }],
  ["CommonJS, lowered", { module: "commonjs", target: "es2015" }],
] as const;

/** A package named `app`, with sources in `src`. `srcd` is not installed in it. */
export function appTree(tree: Tree, options: any = {}, name = "app"): Tree {
  const { srcd, ...compilerOptions } = options;
  return {
    "package.json": { name, type: options.module === "commonjs" ? "commonjs" : "module" },
    "tsconfig.json": {
      compilerOptions: { target: "es2022", module: "esnext", rootDir: "src", ...compilerOptions },
      include: ["src"],
      srcd,
    },
    ...tree,
  };
}

/** `srcd build` in this process, which is quicker. Returns the problems. */
export async function problemsOfBuild(root: string) {
  const problems: any[] = [];
  await build({ root }, (event: any) => problems.push(...(event.diagnostics ?? [])));
  return problems;
}

export async function rebuild(root: string) {
  expect(await problemsOfBuild(root)).toEqual([]);
}

export async function builtApp(tree: Tree, options: any = {}) {
  const scratch = new Scratch(appTree(tree, options));
  await rebuild(scratch.root);
  return scratch;
}

/** The lines that a program prints. It must succeed. */
export async function linesOf(
  run: Promise<{ status: number | null; stdout: string; stderr: string }>,
) {
  const { status, stdout, stderr } = await run;
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout.split("\n").slice(0, -1);
}

export async function printedBy(tree: Tree, options: any = {}) {
  return linesOf((await builtApp(tree, options)).node("dist/main.js"));
}

/** `line:column` of `needle`, which must be in `text` once, as an editor counts. */
export function placeOf(text: string, needle: string) {
  const parts = text.replace(/^\uFEFF/, "").split(needle);
  expect(parts.length, `occurrences of ${needle}, plus one`).toBe(2);
  const lines = parts[0].split(/\r\n?|[\n\u2028\u2029]/);
  return `${lines.length}:${lines.at(-1)!.length + 1}`;
}
