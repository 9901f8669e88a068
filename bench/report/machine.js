import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { REPO } from "../harness/settings.js";

/** The package.json in a folder of the repository, if there is one. */
export function readPackage(folder) {
  const file = path.join(REPO, folder, "package.json");
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, "utf8")) : undefined;
}

export function describeMachine() {
  const installed = (folder, names) =>
    names.map((name) => [name, readPackage(`${folder}/node_modules/${name}`).version]);
  return {
    hardware: {
      cpu: os.cpus()[0]?.model.trim() ?? "unknown",
      cores: os.availableParallelism(),
      memoryGiB: Math.round(os.totalmem() / 2 ** 30),
      system: `${os.type()} ${os.arch()}`,
    },
    versions: Object.fromEntries([
      ["srcd", readPackage(".").version],
      ["node", process.versions.node],
      ...installed(".", ["typescript"]),
      ...installed("bench", Object.keys(readPackage("bench").dependencies)),
      ...installed(".", ["zod", "rxjs", "effect"]),
    ]),
  };
}
