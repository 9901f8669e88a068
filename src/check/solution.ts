// Each project is checked by a run of its own, references first. `tsc --build` would give them all
// the same flags, stop at the first that fails, and leave its records in `outDir`.
import { isFile } from "../project/files.js";
import { findTypeScript } from "../project/installed.js";
import { Inputs } from "../project/inputs.js";
import { withReferences } from "../project/load.js";
import { absolute, ancestors } from "../project/paths.js";
import { ConfigError, problemAt, problemWith } from "../project/problems.js";
import { isSolution, type Project } from "../project/project.js";
import { readTsconfig } from "../project/tsconfig.js";
import { commandFor } from "./command.js";
import { rewriteDeclarations } from "./declaration-paths.js";
import type { TypeProblem } from "./events.js";
import { startTsc } from "./start.js";
import type { CheckOptions } from "./protocol.js";
import type { CheckedFiles } from "./checked-files.js";
import type { Tsc, TscDiagnostic } from "./tsc.js";

/** Installed packages are too many to watch, and one of these changes when they do. */
const PACKAGE_FILES = [
  "package.json",
  "package-lock.json",
  "pnpm-lock.yaml",
  "yarn.lock",
  "bun.lock",
];

export interface SolutionResult {
  problems: TypeProblem[];
  /** What the problems rest on: the files that were read, and where others could appear. */
  files: string[];
  trees: CheckedInputs[];
}

/** A project's inputs as tsc has them: with the declaration files. */
class CheckedInputs extends Inputs {
  readonly patterns: unknown;

  constructor(project: Project) {
    super(project);
    this.patterns = [project.files, project.include, project.exclude, project.allowJs];
  }

  override matches(file: string): boolean {
    return super.matches(file.replace(/\.d(?=\.[cm]?ts$)/, ""));
  }
}

/** A project and its references, with what their checks keep from one run to the next. */
export class Solution {
  readonly #options: CheckOptions;
  readonly #scratch: string;
  /** By the folder of each TypeScript that is in use. */
  readonly #tscs = new Map<string, Tsc>();
  /** By project: the name of tsc's record of it, and the declarations that it takes to be there. */
  readonly #records = new Map<string, { stem: string; written: Set<string> }>();
  #recordCount = 0;

  constructor(options: CheckOptions, scratch: string) {
    this.#options = options;
    this.#scratch = scratch;
  }

  /** Once `isMoot`, it checks no further project, and the findings are only part of the truth. */
  async check(
    snapshot: CheckedFiles,
    isMoot: () => boolean = () => false,
  ): Promise<SolutionResult> {
    let projects: Project[];
    try {
      const { configFile, compilerOptions } = this.#options;
      projects = withReferences(configFile, readTsconfig, compilerOptions);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      return { problems: error.problems, files: error.files, trees: [] };
    }
    const checked = projects.filter((project) => !isSolution(project));
    const needed = new Set(checked.flatMap((project) => project.references));
    const problems = new Map<string, TypeProblem>();
    const files = new Set(projects.flatMap(settingsOf));
    for (const project of checked) {
      if (isMoot()) break;
      const configFile = project.configFile ?? absolute(project.root, "tsconfig.json");
      const { diagnostics, read, written } = await this.#run(project, needed.has(configFile));
      const others = checked.filter((other) => other !== project);
      if (project.srcd.rewritePaths) rewriteDeclarations(project, others, written);
      for (const file of read) if (!file.includes("/node_modules/")) files.add(file);
      for (const diagnostic of diagnostics) {
        const problem = this.#problemOf(diagnostic, configFile, snapshot);
        // A file that two projects include has its errors found twice.
        problems.set(JSON.stringify(problem), problem);
      }
    }
    for (const { written } of this.#records.values())
      for (const file of written) files.delete(file);
    const trees = checked.map((project) => new CheckedInputs(project));
    return { problems: [...problems.values()], files: [...files], trees };
  }

  stop(): void {
    for (const tsc of this.#tscs.values()) tsc.stop();
  }

  async #run(project: Project, isNeeded: boolean): ReturnType<Tsc["run"]> {
    const typescript = findTypeScript(project.root);
    const key = `${typescript.folder}@${typescript.version}`;
    const tsc = this.#tscs.get(key) ?? (await startTsc(typescript));
    this.#tscs.set(key, tsc);

    const name = project.configFile ?? project.root;
    let record = this.#records.get(name);
    // tsc trusts its record, and would never write a deleted declaration again.
    if (!record || ![...record.written].every(isFile)) {
      record = { stem: `${this.#scratch}/${this.#recordCount++}`, written: new Set() };
      this.#records.set(name, record);
    }
    const mayWrite = isNeeded || this.#options.declarations;
    const args = commandFor(project, typescript, { mayWrite, stem: record.stem });
    const result = await tsc.run(name, args);
    for (const file of result.written) record.written.add(file);
    return result;
  }

  #problemOf(diagnostic: TscDiagnostic, configFile: string, snapshot: CheckedFiles): TypeProblem {
    const { at, code, lines } = diagnostic;
    const [message = "", ...details] = lines;
    const rest = details.length > 0 ? { code, details } : { code };
    if (!at || at.file.startsWith(this.#scratch)) {
      return { ...problemWith(configFile, "error", message), ...rest };
    }
    const { file, line, column } = at;
    const text = snapshot.read(file)?.split(/\r\n|[\n\r\u2028\u2029]/, line)[line - 1] ?? "";
    const start = column - 1;
    const length = at.length ?? FIRST_TOKEN.exec(text.slice(start))?.[0].length ?? 1;
    const problem = problemAt("error", message, { file, text, start, end: start + length });
    return { ...problem, line, column, ...rest };
  }
}

/** What to underline where tsc gives only a position. */
const FIRST_TOKEN = /^(?:[#$\p{ID_Continue}]+|"[^"]*"|'[^']*')/u;

function settingsOf({ root, configFiles }: Project): string[] {
  const packageFiles = [...ancestors(root)].flatMap((folder) =>
    PACKAGE_FILES.map((name) => absolute(folder, name)),
  );
  return [...configFiles, ...packageFiles.filter(isFile)];
}
