import { Cache } from "../cache/cache.js";
import { locateConfig, tsconfigReader, withReferences } from "../project/load.js";
import { folderOf, relative } from "../project/paths.js";
import { ConfigError } from "../project/problems.js";
import type { CompilerOptionsJson, Project } from "../project/project.js";
import { relativeTo, type Emit } from "./events.js";
import { BuildFiles } from "./build-files.js";
import { Workspace, type BuildResult } from "./workspace.js";

export interface BuildOptions {
  /** The project's folder. By default, that of the nearest tsconfig.json from the working one. */
  root?: string | undefined;
  /** A tsconfig, or a folder with one, relative to `root`. Its folder becomes the root. */
  project?: string | undefined;
  /** Overrides the tsconfig, in its spelling. */
  compilerOptions?: CompilerOptionsJson | undefined;
}

/** @throws {ConfigError} if the project does not exist. */
export function configFileOf({ root, project }: BuildOptions): string {
  return project === undefined ? locateConfig(root) : locateConfig(project, root);
}

/**
 * Compiles a project and its references once. With `cache`, only what the disk cache lacks.
 *
 * @throws {ConfigError} before anything is written.
 */
export async function build(
  options: BuildOptions & { cache?: boolean },
  emit: Emit,
): Promise<BuildResult> {
  const start = performance.now();
  const configFile = configFileOf(options);
  const cache = options.cache ? await Cache.open(true) : undefined;
  const read = cache?.readProject ?? (await tsconfigReader());
  const projects = withReferences(configFile, read, options.compilerOptions);
  const workspace = await Workspace.open(projects, new BuildFiles(), cache?.compiler.bind(cache));
  if (workspace.isEmpty) throw new ConfigError(noSources(projects));
  return workspace.build(relativeTo(folderOf(configFile), emit), { start, keep: false });
}

export function noSources(projects: Project[]): string {
  const { root, configFile } = projects.at(-1)!;
  if (configFile === undefined) return `Found no tsconfig.json and no TypeScript files in ${root}.`;
  const patterns = projects.flatMap((project) => project.include);
  const include = JSON.stringify(patterns.map((pattern) => relative(root, pattern)));
  return `Found no sources for ${configFile}. Check "include" (${include}) and "exclude".`;
}
