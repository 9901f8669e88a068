import { basename } from "node:path";
import type { Files } from "../project/files.js";
import { Inputs, isJson, isSource, isTypeScript } from "../project/inputs.js";
import type { Packages } from "../project/packages.js";
import { absolute, folderOf, isWithin, realPath, relative } from "../project/paths.js";
import { inferRootDir, outputPaths, type OutputPaths } from "../project/placement.js";
import { ConfigError, problemAt, problemWith, type Problem } from "../project/problems.js";
import type { Project } from "../project/project.js";
import { Sources } from "../project/sources.js";
import { foldCase } from "../project/spelling.js";

/** Which sources a project compiles, and where to. It depends only on the files as they are now. */
export interface Plan {
  project: Project;
  rootDir: string;
  outputs: Map<string, OutputPaths>;
  /** Why some files get no output. */
  problems: Problem[];
}

export const outputFiles = (paths: OutputPaths): string[] => Object.values(paths) as string[];

/** Plans projects together, because they may share an `outDir`. */
export class Planner {
  readonly #files: Files;
  readonly #packages: Packages;
  readonly #sources: Map<Project, Sources>;

  /** `projects` has references before the projects that use them. */
  constructor(projects: Project[], files: Files, packages: Packages) {
    this.#files = files;
    this.#packages = packages;
    this.#sources = new Map(
      projects.map((project) => [
        project,
        new Sources(project, referencedBy(project, projects), files, packages),
      ]),
    );
  }

  get inputs(): Inputs[] {
    return [...this.#sources.values()].map((sources) => sources.inputs);
  }

  /** Takes note of an edit, and tells whether it calls for a new plan. */
  rescan(file: string): boolean {
    return [...this.#sources.values()].filter((sources) => sources.rescan(file)).length > 0;
  }

  /** @throws {ConfigError} if an output would land on a source. */
  plan(list: (inputs: Inputs) => string[]): Plan[] {
    const owners = new Map<string, string>();
    const everySource = new Set<string>();
    const plans = [...this.#sources].map(([project, sources]): Plan => {
      const matches = list(sources.inputs);
      const files = sources.collect(matches);
      if (files.length === 0) this.#refuseSourcesInOutDir(project);
      for (const file of files) everySource.add(foldCase(file));
      const problems = this.#leftOut(project, sources.inputs, matches, new Set(files));
      const plan = { project, rootDir: inferRootDir(project, files), outputs: new Map(), problems };
      // Of two sources with one output, `a.ts` wins over `a.tsx`, `a.js` and `a.srcd.ts`.
      const rank = (file: string): number => Number(!isTypeScript(file));
      for (const file of files.toSorted((a, b) => rank(a) - rank(b) || a.length - b.length)) {
        this.#place(plan, file, owners);
      }
      const sorted = files.filter((file) => plan.outputs.has(file));
      return { ...plan, outputs: new Map(sorted.map((file) => [file, plan.outputs.get(file)])) };
    });
    for (const plan of plans) this.#refuseOverwrites(plan, everySource);
    return plans;
  }

  #place(plan: Plan, file: string, owners: Map<string, string>): void {
    const { project, rootDir } = plan;
    const name = (path: string): string => relative(project.root, path) || ".";
    const refuse = (why: string): void => void plan.problems.push(problemWith(file, "error", why));
    // A broken package.json must stop the plan, not each compile.
    this.#packages.nearest(file);
    const paths = outputPaths(project, rootDir, file);
    // Like tsc, leave JSON where it is if it has no other place.
    if (isJson(file) && (!isWithin(rootDir, file) || paths.code === file)) return;
    if (!isWithin(rootDir, file)) {
      return refuse(`This file is outside "rootDir" (${name(rootDir)}), so it has no output path.`);
    }
    const taken = outputFiles(paths).find((path) => owners.has(foldCase(path)));
    if (taken === undefined) {
      for (const path of outputFiles(paths)) owners.set(foldCase(path), file);
      plan.outputs.set(file, paths);
    } else if (owners.get(foldCase(taken)) !== file) {
      const rival = name(owners.get(foldCase(taken))!);
      refuse(`This file and ${rival} would both be written to ${name(taken)}. Rename one of them.`);
    }
  }

  #leftOut(project: Project, inputs: Inputs, matches: string[], sources: Set<string>): Problem[] {
    const exists = (file: string): boolean => this.#files.exists(file);
    const missing = project.files.filter((file) => isSource(project, file) && !exists(file));
    // JavaScript beside its TypeScript is most likely old output, and is passed over in silence.
    const hidden = matches.filter((file) => isTypeScript(file) && !sources.has(file));
    return [
      ...missing.map((file) => problemWith(file, "error", `Listed in "files", but not found.`)),
      ...hidden.toSorted().map((file) => {
        const rival = basename(inputs.hiddenBy(file, exists) ?? "");
        const why = `Not compiled, because ${rival} has the same output. Rename one of them.`;
        return problemWith(file, "warning", why);
      }),
    ];
  }

  #refuseSourcesInOutDir(project: Project): void {
    const elsewhere = { ...project, exclude: [], outDir: absolute(project.root, "node_modules") };
    const swallowed = new Inputs(elsewhere)
      .list()
      .find((file) => isTypeScript(file) && isWithin(project.outDir, file));
    if (swallowed === undefined) return;
    throw this.#outDirError(
      project,
      `holds the sources, such as ${relative(project.root, swallowed)}`,
    );
  }

  #refuseOverwrites({ project, outputs }: Plan, sources: Set<string>): void {
    const inputs = this.#sources.get(project)!.inputs;
    const manifest = absolute(project.root, "package.json");
    const settings = new Set([...project.configFiles, manifest].map(foldCase));
    const realFolders = new Map<string, string>();
    for (const paths of outputs.values()) {
      const folder = folderOf(paths.code);
      if (!realFolders.has(folder)) realFolders.set(folder, realPath(folder));
      for (const path of new Set([
        paths.code,
        `${realFolders.get(folder)}/${basename(paths.code)}`,
      ])) {
        const name = relative(project.root, path);
        if (sources.has(foldCase(path)) || settings.has(foldCase(path))) {
          throw this.#outDirError(project, `would have srcd overwrite ${name}`);
        }
        if (inputs.matches(path)) {
          throw this.#outDirError(project, `would make the output ${name} a source`);
        }
      }
    }
  }

  #outDirError(project: Project, fault: string): ConfigError {
    const outDir = relative(project.root, project.outDir) || ".";
    const message = `"outDir" (${outDir}) ${fault}. Choose a folder of its own.`;
    const file = project.configFile;
    const text = file === undefined ? "" : (this.#files.read(file)?.text ?? "");
    // The setting may come from elsewhere: a base, the command line or the defaults.
    const setting = [...text.matchAll(/"outDir"\s*:\s*"([^"]*)"/g)].findLast(
      ([, value = ""]) => absolute(project.root, value) === project.outDir,
    );
    if (file === undefined || !setting) return new ConfigError(message);
    const [start, end] = [setting.index, setting.index + setting[0].length];
    return new ConfigError([problemAt("error", message, { file, text, start, end })]);
  }
}

/** Directly or not. */
function referencedBy(project: Project, projects: Project[]): Project[] {
  const reached = new Set([project]);
  for (const { references } of reached) {
    for (const other of projects)
      if (references.includes(other.configFile ?? "")) reached.add(other);
  }
  return [...reached].slice(1);
}
