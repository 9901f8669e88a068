import type TS from "typescript";
import { isInPackage } from "../project/host.js";
import { inputsOf, isDeclaration, isJavaScript, isTypeScript } from "../project/inputs.js";
import { findOwner, type ReadProject, withReferences } from "../project/load.js";
import { realPath } from "../project/paths.js";
import { ConfigError } from "../project/problems.js";
import type { Project } from "../project/project.js";

// TypeScript's own values, which would take loading it to read.
const JSX = { preserve: 1, react: 2, reactNative: 3, reactJsx: 4 };
const MODULE = { commonJs: 1 };
const TARGET = { es2025: 12, esNext: 99 };

/** Which project compiles each file of a running program. It reads each tsconfig once. */
export class Owners {
  readonly #readProject: ReadProject;
  readonly #chosen: string | undefined;
  readonly #isCommonJs: boolean;
  readonly #projects = new Map<string, Project>();
  readonly #owners = new Map<string, Project | undefined>();

  /**
   * `chosen` is a tsconfig that takes the files it includes, and those of the one beside it.
   * `isCommonJs` is `--module commonjs`.
   */
  constructor(read: ReadProject, chosen?: string, isCommonJs: boolean = false) {
    this.#isCommonJs = isCommonJs;
    this.#readProject = read;
    this.#chosen = chosen;
  }

  /** @throws {ConfigError} */
  readonly read = (configFile: string): Project => {
    let project = this.#projects.get(configFile);
    if (!project) {
      project = runnable(this.#readProject(configFile));
      if (this.#isCommonJs) project = asCommonJs(project);
      this.#projects.set(configFile, project);
    }
    return project;
  };

  /**
   * Nothing for JavaScript that is installed, or is output, or whose tsconfig is broken: it runs
   * as it does on plain Node.
   *
   * @throws {ConfigError}
   */
  of(file: string): Project | undefined {
    if (!isTypeScript(file) && isInPackage(file)) return undefined;
    if (!this.#owners.has(file)) {
      const owner = this.#find(file);
      const isOutput = owner && isJavaScript(file) && inputsOf(owner).isOutput(file);
      this.#owners.set(file, isOutput ? undefined : owner);
    }
    return this.#owners.get(file);
  }

  /** The same, but nothing for a file that Node is to load as it is. */
  compiling(file: string): Project | undefined {
    if (isTypeScript(file)) return isDeclaration(file) ? undefined : this.of(file);
    const project = isJavaScript(file) ? this.of(file) : undefined;
    return project?.allowJs || file.endsWith(".jsx") ? project : undefined;
  }

  #find(file: string): Project | undefined {
    try {
      const chosen = this.#chosen === undefined ? [] : withReferences(this.#chosen, this.read);
      if (chosen.length === 0) return findOwner(file, this.read);
      // `--project` is a real path. Node's is not, on a mapped drive or with `--preserve-symlinks`.
      const paths = [file, realPath(file)];
      const includer = chosen.find((project) =>
        paths.some((path) => inputsOf(project).matches(path)),
      );
      if (includer) return includer;
      const owner = findOwner(file, this.read);
      return realPath(owner.root) === chosen.at(-1)!.root ? chosen.at(-1) : owner;
    } catch (error) {
      if (error instanceof ConfigError && !isTypeScript(file)) return undefined;
      throw error;
    }
  }
}

function asCommonJs(project: Project): Project {
  return {
    ...project,
    options: { ...project.options, module: MODULE.commonJs },
    formats: { module: "cjs", commonjs: "cjs", none: "cjs" },
  };
}

/** Replaces the options that leave work to a later tool, since here none follows. */
export function runnable(project: Project): Project {
  // Stack traces must name the sources where they are.
  const { sourceRoot: _sourceRoot, ...rest } = project.options;
  const options: TS.CompilerOptions = rest;
  if (options.jsx === JSX.preserve || options.jsx === JSX.reactNative) {
    options.jsx = options.jsxFactory ? JSX.react : JSX.reactJsx;
  }
  // The last edition without decorators and `using`, which Node cannot parse.
  if (options.target === TARGET.esNext) options.target = TARGET.es2025;
  return { ...project, options, preserveJsx: false };
}
