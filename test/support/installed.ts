import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { REPO } from "./project.js";

/**
 * Installs `name@version` apart from the dev dependencies, which it is too large for or would clash
 * with. Returns the node_modules that holds it.
 */
export function installed(spec: string) {
  const folder = path.join(REPO, "node_modules/.cache/tools", spec);
  const done = path.join(folder, "node_modules/.package-lock.json");
  const flags = ["--prefix", folder, "--no-save", "--ignore-scripts", "--no-audit"];
  if (!fs.existsSync(done)) execFileSync("npm", ["install", ...flags, spec], { stdio: "pipe" });
  return path.join(folder, "node_modules");
}
