// The last release of srcd, built from this repository's history, so that a loss against it shows.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { REPO } from "./settings.js";

const COMMIT = "776b64f";
const folder = path.join(REPO, ".scratch/released", COMMIT);

export const RELEASED = `srcd ${COMMIT}`;
export const RELEASED_CLI = path.join(folder, "dist/cli/main.js");

/** It finds its dependencies in the repository's own `node_modules`, above it. */
export function buildRelease() {
  if (fs.existsSync(RELEASED_CLI)) return;
  fs.mkdirSync(folder, { recursive: true });
  const files = ["src", "package.json", "tsconfig.json"];
  const input = execFileSync("git", ["archive", COMMIT, ...files], {
    cwd: REPO,
    maxBuffer: Infinity,
  });
  execFileSync("tar", ["x"], { cwd: folder, input });
  const tsc = path.join(REPO, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--noCheck"], { cwd: folder });
}
