import fs from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { Cache } from "../../dist/cache/cache.js";
import { Resolver } from "../../dist/project/resolve.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import { Scratch } from "../support/project.js";
import { tscConfig } from "../support/tsconfig-oracle.js";

function link(scratch: Scratch, name: string, target: string) {
  scratch.remove(`node_modules/${name}`);
  fs.mkdirSync(scratch.path("node_modules"), { recursive: true });
  fs.symlinkSync(scratch.path(target), scratch.path(`node_modules/${name}`), "junction");
}

test.each(["base", "base/tsconfig.json", "base/tsconfig", "./node_modules/base/tsconfig.json"])(
  "extends %s, a link, finds its own base and paths as tsc does",
  (base) => {
    const scratch = new Scratch({
      "tsconfig.json": { extends: base, files: ["a.ts"] },
      "store/node_modules/base/package.json": { name: "base" },
      "store/node_modules/base/tsconfig.json": {
        extends: base.startsWith(".") ? undefined : "inner/tsconfig.json",
        compilerOptions: { paths: { "@/*": ["../../lib/*"] } },
        srcd: { topLevel: true },
      },
      "store/node_modules/inner/tsconfig.json": { compilerOptions: { target: "es2019" } },
    });
    link(scratch, "base", "store/node_modules/base");
    const { options, srcd } = readTsconfig(scratch.path("tsconfig.json"));
    expect(options).toEqual({ ...tscConfig(scratch.path("tsconfig.json")).options });
    expect(srcd).toEqual({ topLevel: true });
  },
);

test("the cache sees that a link now leads to another base", async () => {
  const scratch = new Scratch({
    "tsconfig.json": { extends: "base/tsconfig.json" },
    "one/tsconfig.json": { compilerOptions: { target: "es2019" } },
    "two/tsconfig.json": { compilerOptions: { target: "es2021" } },
  });
  const cache = await Cache.open(true);
  const targets = ["one", "two"].map((folder) => {
    link(scratch, "base", folder);
    return cache.readProject(scratch.path("tsconfig.json")).options.target;
  });
  expect(targets).toEqual([ts.ScriptTarget.ES2019, ts.ScriptTarget.ES2021]);
});

test.each(["#a/x.js", "app/a/x.js", "@/x.js"])(
  "of two patterns for %s, tsc's wins",
  (specifier) => {
    const tie = (key: string) => ({ [`${key}/*`]: ["./one/*"], [`${key}/*.js`]: ["./two/*.js"] });
    const scratch = new Scratch({
      "package.json": { name: "app", imports: tie("#a"), exports: tie("./a") },
      "tsconfig.json": { compilerOptions: { module: "nodenext", paths: tie("@") } },
      "one/x.ts": "",
      "two/x.ts": "",
    });
    const [config, importer] = [scratch.path("tsconfig.json"), scratch.path("main.ts")];
    const tsc = ts.resolveModuleName(specifier, importer, tscConfig(config).options, ts.sys);
    expect(new Resolver(readTsconfig(config)).resolve(specifier, importer)).toBe(
      tsc.resolvedModule!.resolvedFileName,
    );
  },
);
