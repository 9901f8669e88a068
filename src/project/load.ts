import { basename } from "node:path";
import { isFile, kindOf, type Files } from "./files.js";
import { inputsOf } from "./inputs.js";
import { absolute, ancestors, folderOf, realPath } from "./paths.js";
import { ConfigError } from "./problems.js";
import { isSolution, type CompilerOptionsJson, type Project } from "./project.js";
import { spelled } from "./spelling.js";

/** Reads the tsconfig at an absolute path. A cache can stand in for the real one. */
export type ReadProject = (
  configFile: string,
  overrides?: CompilerOptionsJson,
  files?: Files,
) => Project;

/** The real reader. Getting it loads TypeScript. */
export async function tsconfigReader(): Promise<ReadProject> {
  return (await import("./tsconfig.js")).readTsconfig;
}

/**
 * The tsconfig that `--project` means: a file, or a folder. Without it, the nearest one at or above
 * `cwd`. The result need not exist, in which case its folder is a project with the defaults.
 *
 * @throws {ConfigError} if `project` does not exist.
 */
export function locateConfig(project?: string, cwd: string = process.cwd()): string {
  if (project === undefined) {
    const folder = realPath(absolute(cwd));
    return nearest(folder, "tsconfig.json").next().value ?? absolute(folder, "tsconfig.json");
  }
  const path = absolute(cwd, project);
  const kind = kindOf(path);
  if (!kind) throw new ConfigError(`The project ${JSON.stringify(project)} does not exist.`);
  return kind === "folder"
    ? absolute(realPath(path), "tsconfig.json")
    : spelled(absolute(realPath(folderOf(path)), basename(path)));
}

/** The project at a tsconfig or folder, without its references. */
export async function loadProject(path: string, overrides?: CompilerOptionsJson): Promise<Project> {
  const configFile = locateConfig(path);
  return (await tsconfigReader())(configFile, overrides);
}

/** A project and all that it references, each once, references first. */
export function withReferences(
  configFile: string,
  read: ReadProject,
  overrides: CompilerOptionsJson = {},
): Project[] {
  const projects: Project[] = [];
  const seen = new Set<string>();
  const visit = (file: string, own: CompilerOptionsJson): void => {
    if (seen.has(file)) return;
    seen.add(file);
    const project = read(file, own);
    // A library that the project only uses must stay where its package.json says that it is.
    const { outDir: _outDir, ...shared } = own;
    for (const reference of project.references) {
      visit(reference, isSolution(project) ? own : shared);
    }
    projects.push(project);
  };
  visit(configFile, overrides);
  return projects;
}

/**
 * The project that owns an absolute path: the nearest tsconfig.json, or one of its references, that
 * includes the file. A file that none includes, such as a script beside `src`, takes the nearest.
 * With no tsconfig at all, its package is a project with the defaults.
 */
export function findOwner(file: string, read: ReadProject): Project {
  const folder = folderOf(absolute(file));
  let fallback: Project | undefined;
  for (const configFile of nearest(folder, "tsconfig.json")) {
    const projects = withReferences(configFile, read);
    const owner = projects.find((project) => inputsOf(project).matches(absolute(file)));
    if (owner) return owner;
    fallback ??= projects.at(-1);
    // A project's search stops at its package: what lies above is somebody else's.
    if (isFile(absolute(folderOf(configFile), "package.json"))) break;
  }
  if (fallback) return fallback;
  const manifest = nearest(folder, "package.json").next().value;
  return read(absolute(manifest ? folderOf(manifest) : folder, "tsconfig.json"));
}

function* nearest(start: string, name: string): Generator<string, undefined> {
  for (const folder of ancestors(start)) {
    if (basename(folder) === "node_modules") return;
    const file = absolute(folder, name);
    if (isFile(file)) yield file;
  }
}
