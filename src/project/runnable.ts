import { isBuiltin } from "node:module";
import type { Files } from "./files.js";
import { isJson, isSource, isTypeScript } from "./inputs.js";
import { type Package, Packages } from "./packages.js";
import { absolute, ancestors, folderOf, isPath, isWithin, relative } from "./paths.js";
import { outputPaths } from "./placement.js";
import type { Project } from "./project.js";
import { Resolver } from "./resolve.js";

/** A project, and the folder that its `outDir` mirrors. */
export interface Mirror {
  project: Project;
  rootDir: string;
  /** Whether it compiles a file. Absent for the project at hand, which compiles all that is left. */
  has?(file: string): boolean;
}

/** Hides `imports` and a package's own name, which Node follows by itself under its own conditions. */
class Unscoped extends Packages {
  override nearest(): Package | undefined {
    return undefined;
  }
}

const pathFrom = (file: string, target: string): string =>
  relative(folderOf(file), target).replace(/^(?!\.\.\/)/, "./");

/**
 * Where compiled code is not written out, only JSON gets a path. That tells the compiler to read
 * named imports from the default, as it does under `rewritePaths`.
 */
export function jsonPaths(project: Project, files: Files): RunnablePaths["pathOf"] {
  const resolver = new Resolver(project, files, new Unscoped(files));
  const hasJsonAlias = Object.values(project.options.paths ?? {})
    .flat()
    .some((target) => isJson(String(target)));
  return (specifier, importer, inMemory) => {
    if (!isJson(specifier) && (!hasJsonAlias || isPath(specifier))) return undefined;
    const target = resolver.resolve(specifier, importer, inMemory);
    if (target === undefined) return isJsonOfPackage(specifier) ? specifier : undefined;
    return isJson(target) ? pathFrom(importer, target) : undefined;
  };
}

/** Such as `lib/data.json` or `#data.json`. Without a slash, it is a package's own name. */
const isJsonOfPackage = (specifier: string): boolean =>
  isJson(specifier) && !isPath(specifier) && /^(?:#|(?:@[^/]+\/)?[^@/:]+\/)/.test(specifier);

/** Works out the specifiers of `rewritePaths`. Paths are absolute. */
export class RunnablePaths {
  readonly #own: Mirror;
  readonly #others: Mirror[];
  readonly #files: Files;
  readonly #packages: Packages;
  readonly #resolver: Resolver;

  constructor(own: Mirror, others: Mirror[], files: Files, packages: Packages) {
    this.#own = own;
    this.#others = others;
    this.#files = files;
    this.#packages = packages;
    this.#resolver = new Resolver(own.project, files, new Unscoped(files));
  }

  /** Nothing for a specifier that is to stay as it is. */
  pathOf(
    specifier: string,
    importer: string,
    inMemory?: (path: string) => boolean,
  ): string | undefined {
    const target = this.#resolver.resolve(specifier, importer, inMemory);
    if (target === undefined) return this.#withinPackage(specifier, importer);
    const output = this.#outputOf(target);
    return output && this.#pathTo(output, importer);
  }

  /** The same for a source's declarations, which may also import a declaration file where it is. */
  typesPathOf(specifier: string, importer: string): string | undefined {
    const isDeclared = (file: string): boolean =>
      this.#files.exists(file.replace(/(?=\.[cm]?ts$)/, ".d")) && isTypeScript(file);
    const target = this.#resolver.resolve(specifier, importer, isDeclared);
    if (target === undefined || this.#files.exists(target)) return this.pathOf(specifier, importer);
    if (target.includes("/node_modules/")) return undefined;
    return this.#pathTo(target.replace(/ts$/, "js"), importer);
  }

  #pathTo(file: string, importer: string): string {
    const { project, rootDir } = this.#own;
    return pathFrom(outputPaths(project, rootDir, importer).code, file);
  }

  /** JSON and JavaScript that no project compiles are used where they are. */
  #outputOf(file: string): string | undefined {
    const { project, rootDir } = this.#others.find((each) => each.has?.(file)) ?? this.#own;
    const isCompiled =
      isSource(project, file) &&
      isWithin(rootDir, file) &&
      !relative(rootDir, file).split("/").includes("node_modules") &&
      !(isWithin(project.outDir, file) && !isWithin(project.outDir, rootDir));
    if (isCompiled) return outputPaths(project, rootDir, file).code;
    return isTypeScript(file) ? undefined : file;
  }

  /** `lodash/get` needs its extension in an ES module, unless the package has `exports`. */
  #withinPackage(specifier: string, importer: string): string | undefined {
    const [, name, subpath] = /^((?:@[^/]+\/)?[^./#:@][^/:]*)\/(.+)$/.exec(specifier) ?? [];
    if (isJsonOfPackage(specifier)) return specifier;
    if (name === undefined || subpath === undefined || isBuiltin(specifier)) return undefined;
    const installed = [...ancestors(folderOf(importer))]
      .map((folder) => this.#packages.at(absolute(folder, "node_modules", name)))
      .find((each) => each);
    if (!installed || installed.exports !== undefined) return undefined;
    const path = absolute(installed.folder, subpath);
    const main = absolute(path, this.#packages.at(path)?.main ?? "index");
    const found = (subpath.endsWith("/") ? [main] : [path, main])
      .flatMap((stem) => [stem, `${stem}.js`, `${stem}.json`])
      .concat(`${main}/index.js`)
      .find((file) => this.#files.exists(file));
    return found && `${name}/${relative(installed.folder, found)}`;
  }
}
