// Installs other versions of Node from conda-forge, for tests.
// Usage: node test/support/node-binary.js <version>, which prints the binary's path.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const CACHE = path.join(import.meta.dirname, "../../node_modules/.cache/node");

/** Returns the path of that version's binary, for this system or for Windows. */
export function nodeBinary(version, { windows = false } = {}) {
  const folder = path.join(CACHE, windows ? `win-64-${version}` : `native-${version}`);
  const binary = path.join(folder, windows ? "node.exe" : "bin/node");
  if (fs.existsSync(binary)) return binary;

  const { error, status, stdout, stderr } = spawnSync(
    "micromamba",
    [
      ...["create", "--yes", "--prefix", folder, `nodejs==${version}`],
      ...["--override-channels", "--channel", "conda-forge"],
      ...(windows ? ["--platform", "win-64"] : []),
    ],
    { encoding: "utf8" },
  );
  if (error?.code === "ENOENT") throw new Error("Install micromamba, so that it is on the PATH.");
  if (status !== 0) {
    throw new Error(`Could not install Node ${version}:\n${error?.message ?? stdout + stderr}`);
  }
  return binary;
}

if (process.argv[1] === import.meta.filename) console.log(nodeBinary(process.argv[2]));
