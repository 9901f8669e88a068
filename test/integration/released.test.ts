// Packages and applications built by each release meet those built by this one.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { appTree, linesOf } from "../support/built.js";
import { CLI, REPO, Scratch } from "../support/project.js";

const LIBRARY = {
  "package.json": {
    name: "lib",
    type: "module",
    exports: "./dist/index.js",
    srcd: { locations: "./dist/locations.srcd.json" },
  },
  "src/index.ts": `import { callerSrc } from "srcd";
export function check(at = callerSrc()) { return String(at); }
export const logger = { info(at = callerSrc()) { return String(at); } };
export function callBack(other: any) { return other.info(); }
`,
};
const APP = {
  "package.json": { name: "app", type: "module", dependencies: { lib: "1" } },
  "src/main.ts": `import { callerSrc } from "srcd";
import { callBack, check, logger } from "lib";
const own = { info(at = callerSrc()) { return String(at); } };
console.log(check(), logger.info(), own.info(), callBack(own));
`,
};

function buildRelease(commit: string) {
  const release = new Scratch();
  const input = execFileSync("git", ["archive", commit, "src", "package.json", "tsconfig.json"], {
    cwd: REPO,
    maxBuffer: Infinity,
  });
  execFileSync("tar", ["x"], { cwd: release.root, input });
  fs.symlinkSync(path.join(REPO, "node_modules"), release.path("node_modules"));
  const tsc = path.join(REPO, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--noCheck"], { cwd: release.root });
  return release.path("dist/cli/main.js");
}

test.each([
  ["a03fb96", {}],
  // It marks methods. With no maps, a right line can only come from a mark that was understood.
  ["776b64f", { sourceMap: false }],
])("every caller is right, whether %s or this built each side", async (commit, options) => {
  const versions = [buildRelease(commit), CLI];
  for (const forLibrary of versions) {
    const library = new Scratch(appTree(LIBRARY, options));
    await linesOf(library.node(forLibrary, "build"));
    for (const forApp of versions) {
      const app = new Scratch(appTree(APP, options));
      fs.cpSync(library.root, app.path("node_modules/lib"), { recursive: true });
      await linesOf(app.node(forApp, "build"));
      expect(await linesOf(app.node("dist/main.js"))).toEqual([
        "src/main.ts:4:13 src/main.ts:4:29 src/main.ts:4:41 src/index.ts:4:53",
      ]);
    }
  }
});
