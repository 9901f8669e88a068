import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { linesOf } from "../support/built.js";
import { REPO, Scratch } from "../support/project.js";

const PRINT = `import { srcdVersion } from "./dist/cache/version.js";
import { loadHasher } from "./dist/syntax/text/hash.js";
await loadHasher();
console.log(srcdVersion());`;

test("the cache's key follows the version of each dependency, and of theirs", async () => {
  const mapping = { name: "@jridgewell/trace-mapping", dependencies: { inner: "*" } };
  const install = new Scratch({
    "package.json": fs.readFileSync(path.join(REPO, "package.json")),
    "print.js": PRINT,
    "node_modules/js-tokens/package.json": { name: "js-tokens", version: "1.0.0" },
    "node_modules/@jridgewell/trace-mapping/package.json": mapping,
    "node_modules/inner/package.json": { name: "inner", version: "1.0.0" },
  });
  const filter = (file: string) => !/\.(?:map|ts)$/.test(file);
  fs.cpSync(path.join(REPO, "dist"), install.path("dist"), { recursive: true, filter });
  install.link("xxhash-wasm");
  const key = async () => (await linesOf(install.node("print.js")))[0];
  const keys = [await key()];
  expect(await key()).toBe(keys[0]);
  for (const name of ["js-tokens", "inner"]) {
    install.write({ [`node_modules/${name}/package.json`]: { name, version: "1.0.1" } });
    keys.push(await key());
  }
  expect(new Set(keys).size).toBe(3);
});
