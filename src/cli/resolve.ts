import { isFile } from "../project/files.js";
import { locateConfig, withReferences } from "../project/load.js";
import { absolute, folderOf } from "../project/paths.js";
import { ConfigError } from "../project/problems.js";
import type { Invocation } from "./invocation.js";
import { builtMaps } from "../traces/built-maps.js";
import { PositionFilter } from "../traces/position-filter.js";
import { PositionResolver } from "../traces/position-resolver.js";
import { ExitStatus } from "../report/exit-status.js";
import { printable } from "../report/terminal.js";

export async function run({ options }: Invocation): Promise<number> {
  const folders = await mapFolders(options);
  const maps = folders.flatMap((folder) => [...builtMaps(folder)]);
  if (maps.length === 0) {
    throw new ConfigError(
      `Found no maps that srcd wrote in ${folders.join(", ")}. Name their folder with --outDir.`,
    );
  }
  const reported = new Set<string>();
  const resolver = new PositionResolver(maps, (message) => {
    if (!reported.has(message)) process.stderr.write(`srcd: ${printable(message)}\n`);
    reported.add(message);
  });
  const filter = new PositionFilter((position) => resolver.resolve(position));
  for await (const chunk of process.stdin) {
    if (!(await write(filter.push(chunk)))) return ExitStatus.ok;
  }
  await write(filter.end());
  return ExitStatus.ok;
}

/** Waits for a slow reader. False once the reader has left, as `head` does. */
function write(bytes: Buffer): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(bytes, (error) => resolve(!error)));
}

/** TypeScript is loaded only to read a tsconfig that the cache has not seen. */
async function mapFolders({ outDir, project }: Invocation["options"]): Promise<string[]> {
  if (outDir !== undefined) return [absolute(outDir)];
  const configFile = locateConfig(project);
  if (!isFile(configFile)) return [absolute(folderOf(configFile), "dist")];
  const { Cache } = await import("../cache/cache.js");
  const projects = withReferences(configFile, (await Cache.open(true)).readProject);
  return [...new Set(projects.map((each) => each.outDir))];
}
