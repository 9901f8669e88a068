import fs from "node:fs";
import Module from "node:module";
import { pathToFileURL } from "node:url";

/**
 * Older versions of Node quote a failed `assert.ok` from the file on disk, at the position in the
 * compiled code, and so quote something else. `assert` takes `openSync` once, as it loads. It is given
 * one that refuses compiled sources, and then says "false == true". Nothing else sees that function.
 */
export function withholdSourcesFromAssert(): void {
  const { openSync } = fs;
  fs.openSync = (path, ...rest) => {
    if (isCompiled(String(path))) throw new Error(`${String(path)} is not the code that runs.`);
    return openSync(path, ...rest);
  };
  try {
    process.getBuiltinModule("assert");
  } finally {
    fs.openSync = openSync;
  }
}

function isCompiled(file: string): boolean {
  if (/\.(?:[cm]?ts|[jt]sx)$/.test(file)) return true;
  const map = Module.findSourceMap(pathToFileURL(file).href);
  return !!map && !fs.readFileSync(file, "utf8").includes("sourceMappingURL=");
}
