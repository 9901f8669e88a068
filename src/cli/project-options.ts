import { configFileOf, type BuildOptions } from "../daemon/build.js";
import { absolute, folderOf } from "../project/paths.js";
import type { Invocation } from "./invocation.js";

/** `--project` and `--outDir`, which are relative to the working directory as they are for tsc. */
export function projectOptions({ options }: Invocation): {
  configFile: string;
  root: string;
  options: BuildOptions;
} {
  const { project, outDir } = options;
  const compilerOptions = outDir === undefined ? {} : { outDir: absolute(outDir) };
  const configFile = configFileOf({ project });
  return { configFile, root: folderOf(configFile), options: { project, compilerOptions } };
}
