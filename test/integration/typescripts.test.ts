import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { checksWith, config, places } from "../support/checking.js";
import { project } from "../support/daemon.js";

const VERSIONS = ["5.0.4", "5.9.3", "7.1.2"];

// Each has a folder of its own: they all claim the name `tsc`.
const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "srcd-typescripts-")));
const packageOf = (version: string) => path.join(folder, version, "node_modules/typescript");

beforeAll(() => {
  for (const version of VERSIONS) {
    const prefix = path.join(folder, version);
    execFileSync("npm", ["install", "--prefix", prefix, "--no-audit", `typescript@${version}`]);
  }
});
afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

describe.each(VERSIONS)("TypeScript %s", (version) => checksWith(() => packageOf(version)));

test("the project's own version is the one that runs, and the native one if it has two", async () => {
  const scratch = project({
    "tsconfig.json": config({ baseUrl: "." }),
    "src/a.ts": "export function f() {\n  using a = null;\n}\n",
  });
  const codesWith = async (name: string, version: string) => {
    fs.mkdirSync(path.dirname(scratch.path(`node_modules/${name}`)), { recursive: true });
    fs.symlinkSync(packageOf(version), scratch.path(`node_modules/${name}`), "junction");
    return places((await scratch.srcd("build", "--check", "--json")).events.at(-1)).join();
  };
  // `using` came in 5.2, and `baseUrl` went in 7.
  expect(await codesWith("typescript", "5.0.4")).toContain("TS1434");
  expect(await codesWith("@typescript/native", "7.1.2")).toContain("TS5102");
});
