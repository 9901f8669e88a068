// Earlier releases of srcd, built from this repository's history, so that a loss against one shows.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { REPO } from "./settings.js";

export const RELEASED = "srcd 776b64f";
/** The first release. It checked less, and its edits were quicker than the next one's. */
export const FIRST_RELEASE = "srcd a03fb96";

const commitOf = (release) => release.split(" ")[1];
const folderOf = (release) => path.join(REPO, ".scratch/released", commitOf(release));

/** A file of a release's built code. */
export const builtFile = (release, file) => path.join(folderOf(release), "dist", file);

/** Each finds its dependencies in the repository's own `node_modules`, above it. */
export function buildReleases() {
  for (const release of [RELEASED, FIRST_RELEASE]) {
    if (fs.existsSync(builtFile(release, "cli/main.js"))) continue;
    const cwd = folderOf(release);
    fs.mkdirSync(cwd, { recursive: true });
    const files = ["src", "package.json", "tsconfig.json"];
    const input = execFileSync("git", ["archive", commitOf(release), ...files], {
      cwd: REPO,
      maxBuffer: Infinity,
    });
    execFileSync("tar", ["x"], { cwd, input });
    const tsc = path.join(REPO, "node_modules/typescript/bin/tsc");
    execFileSync(process.execPath, [tsc, "--noCheck"], { cwd });
  }
}
