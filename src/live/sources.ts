import { Compiler } from "../compiler/compiler.js";
import type { Update } from "../compiler/results.js";
import type { Files } from "../project/files.js";
import { createHost } from "../project/host.js";
import { Packages } from "../project/packages.js";
import { absolute, relative } from "../project/paths.js";
import { type Problem, problemsOf } from "../project/problems.js";
import type { Format, Project } from "../project/project.js";
import { readTsconfig } from "../project/tsconfig.js";
import { runFormat } from "../run/format.js";
import { Imports } from "../run/imports.js";
import { Owners } from "../run/owners.js";
import { ts } from "../syntax/typescript.js";
import { Version } from "./version.js";

/** An `Update` with absolute paths. */
export interface Compilation extends Pick<Update, "compiled" | "moved"> {
  file: string;
  problems: Problem[];
}

/** Lowering ties functions together, and any Node that srcd runs on needs none of it below this. */
function unlowered(project: Project): Project {
  const { target = ts.ScriptTarget.Latest, useDefineForClassFields = false } = project.options;
  if (target >= ts.ScriptTarget.ES2022) return project;
  const options = { ...project.options, target: ts.ScriptTarget.ES2022, useDefineForClassFields };
  return { ...project, options };
}

/** The sources of a live program, each compiled under its own project. It outlasts restarts. */
export class LiveSources {
  readonly imports: Imports;
  readonly configFiles: Set<string> = new Set();
  readonly owners: Owners;
  private readonly files: Files;
  private readonly packages: Packages;
  private readonly compilers: Map<Project, Compiler> = new Map();
  private readonly held: Map<string, Project> = new Map();

  constructor(files: Files, chosen: string | undefined) {
    this.files = files;
    this.packages = new Packages(files);
    const read = (configFile: string): Project => {
      this.configFiles.add(configFile);
      const project = readTsconfig(configFile, undefined, files);
      for (const file of project.configFiles) this.configFiles.add(file);
      return unlowered(project);
    };
    this.owners = new Owners(read, chosen);
    this.imports = new Imports(this.owners);
  }

  get projects(): Project[] {
    return [...this.compilers.keys()];
  }

  holds(file: string): boolean {
    return this.held.has(file);
  }

  /**
   * Compiles a file's current text. The file comes first in the result, then those that depend on
   * it. The result is empty for a file that is missing, or is not srcd's to compile.
   *
   * @throws {ConfigError}
   */
  compile(file: string): Compilation[] {
    const project = this.owners.compiling(file);
    const contents = project && this.files.read(file);
    if (!contents) return [];
    if (contents.error) return [{ file, compiled: [], moved: 0, problems: [contents.error] }];
    const isFirst = !this.compilers.has(project);
    this.held.set(file, project);
    const update = this.compilerOf(project).update(relative(project.root, file), contents.text);
    const results = [update, ...update.dependents].map((each) => this.describe(project, each));
    if (contents.warning) results[0]!.problems.push(contents.warning);
    if (isFirst) results[0]!.problems.push(...project.warnings);
    return results;
  }

  /** Takes note that files which it does not hold have changed, or that one which it holds is gone. */
  refresh(removed: string[]): Compilation[] {
    return [...this.compilers].flatMap(([project, compiler]) => {
      const gone = removed.filter(
        (file) => this.held.get(file) === project && this.held.delete(file),
      );
      const updates = [
        ...gone.flatMap((file) => compiler.remove(relative(project.root, file))),
        ...compiler.refresh(),
      ];
      return updates.map((update) => this.describe(project, update));
    });
  }

  /** The last version of a file that compiled. */
  version(file: string): Version {
    const project = this.held.get(file)!;
    const [compiler, name] = [this.compilerOf(project), relative(project.root, file)];
    return new Version(compiler.output(name)!, compiler.locations(name));
  }

  format(file: string): Format {
    return runFormat(
      this.held.get(file)!,
      file,
      this.packages.nearest(file),
      this.version(file).code,
    );
  }

  /** The package that a file's locations are relative to. */
  home(file: string): { module: string; folder: string } {
    const scope = this.packages.nearest(file);
    return { module: scope?.name ?? "", folder: scope?.folder ?? this.held.get(file)!.root };
  }

  private describe({ root }: Project, { file, compiled, moved, diagnostics }: Update): Compilation {
    const path = absolute(root, file);
    const text = diagnostics.length > 0 ? (this.files.read(path)?.text ?? "") : "";
    return { file: path, compiled, moved, problems: problemsOf(diagnostics, text, root) };
  }

  private compilerOf(project: Project): Compiler {
    let compiler = this.compilers.get(project);
    if (!compiler) {
      const host = createHost(project, { to: "memory" }, this.files, this.packages);
      this.compilers.set(project, (compiler = new Compiler(host, project.options, project.srcd)));
    }
    return compiler;
  }
}
