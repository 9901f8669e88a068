import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { REPO, Scratch } from "./project.js";

/**
 * A project of the sources that an installed package ships, under the package's own name. Its
 * `outDir` is `dist`. `manifest` adds to its package.json.
 */
export function copyOf(name: string, compilerOptions: object = {}, manifest: object = {}) {
  const installed = path.join(REPO, "node_modules", name);
  const scratch = new Scratch({
    "package.json": { name, type: "module", ...manifest },
    "tsconfig.json": {
      compilerOptions: {
        target: "es2022",
        module: "nodenext",
        rootDir: "src",
        outDir: "dist",
        isolatedModules: true,
        types: [],
        ...compilerOptions,
      },
      include: ["src"],
    },
  });
  fs.cpSync(path.join(installed, "src"), scratch.path("src"), { recursive: true });
  return scratch;
}

/** Runs `srcd build`, which must give every source an output without a complaint. */
export async function buildAll(scratch: Scratch) {
  const sources = fs
    .readdirSync(scratch.path("src"), { recursive: true })
    .map(String)
    .filter((file) => /(?<!\.d)\.ts$/.test(file));
  const { status, events } = await scratch.srcd("build", "--json");
  expect(events).toMatchObject([{ event: "ready", files: sources.length, errors: 0 }]);
  expect(status).toBe(0);
  expect(sources.filter((file) => !scratch.exists(`dist/${file.slice(0, -2)}js`))).toEqual([]);
}

export const FORMATS = ["module", "commonjs"] as const;

/** Runs `main` on plain Node, in a process of its own, and gives it a module. It must use no closure. */
export async function resultOf(
  scratch: Scratch,
  format: (typeof FORMATS)[number],
  specifier: string,
  main: (library: any) => Promise<unknown>,
) {
  const load = format === "module" ? "await import" : "require";
  const program = `(${main})(${load}(${JSON.stringify(specifier)}))
    .then((result) => console.log(JSON.stringify(result)));`;
  const { status, stdout, stderr } = await scratch.node(`--input-type=${format}`, "-e", program);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}
