import { isAbsolute } from "node:path";
import { disk, type Files, kindOf } from "../project/files.js";
import { isInPackage } from "../project/host.js";
import { isJavaScript, isTypeScript } from "../project/inputs.js";
import { findOwner } from "../project/load.js";
import { type Package, Packages } from "../project/packages.js";
import { absolute, ancestors, folderOf, isWithin, realPath } from "../project/paths.js";
import type { Project } from "../project/project.js";
import { Resolver } from "../project/resolve.js";
import type { Owners } from "./owners.js";

const PACKAGE_NAME = /^(?:@[^/]+\/)?[^./#][^/:]*(?=\/|$)/;

/** Shows each package with `exports`, by which a resolver can follow the package's own name. */
class ExportingPackages extends Packages {
  override at(folder: string): Package | undefined {
    const found = super.at(folder);
    if (!found || found.exports) return found;
    const main = `./${found.main ?? "index"}`;
    return { ...found, exports: { ".": [main, `${main}/index`], "./*": ["./*", "./*/index"] } };
  }
}

/** Resolves the imports of a running program to sources, where Node would not. */
export class Imports {
  readonly #owners: Owners;
  readonly #files: Files;
  readonly #packages = new Packages();
  readonly #exporting = new ExportingPackages();
  readonly #resolvers = new Map<Project, Map<string, Resolver>>();

  /** `files` is asked about each file that an import might mean, every time. */
  constructor(owners: Owners, files: Files = disk) {
    this.#owners = owners;
    this.#files = files;
  }

  /** As `Provider.resolve`. @throws {ConfigError} */
  resolve(specifier: string, importer: string, conditions: readonly string[]): string | undefined {
    const isPath = isAbsolute(specifier) || /^\.\.?(?:\/|$)/.test(specifier);
    // A package, such as a test runner, names the program's files by their whole paths.
    if (!isAbsolute(specifier) && !isTypeScript(importer) && isInPackage(importer))
      return undefined;
    const path = isPath ? absolute(folderOf(importer), specifier) : undefined;
    // To plain JavaScript, `a.js` means `a.js`, even with an `a.ts` beside it.
    if (
      path &&
      this.#files.exists(path) &&
      (isTypeScript(path) || !this.#owners.compiling(importer))
    ) {
      return path;
    }
    const project = this.#owners.of(
      isAbsolute(specifier) && !isTypeScript(importer) ? path! : importer,
    );
    if (!project) return undefined;
    const found = this.#resolverOf(project, conditions).resolve(specifier, importer);
    if (isPath) return found;
    // `paths` into node_modules are for types, and would pass over the package's `exports`.
    if (found !== undefined && (isTypeScript(found) || !isInPackage(found))) return found;
    return this.#inWorkspace(specifier, importer, project, conditions);
  }

  /**
   * A linked package's source, for an entry that names its output. Output that exists is used, as
   * it would be after `tsc`, unless a reference says that building the importer would rebuild it.
   */
  #inWorkspace(
    specifier: string,
    importer: string,
    project: Project,
    conditions: readonly string[],
  ): string | undefined {
    const name = PACKAGE_NAME.exec(specifier)?.[0];
    const folder = name && linkedFolder(name, importer);
    const ownName = folder && this.#packages.at(folder)?.name;
    if (!name || !folder || !ownName) return undefined;
    const manifest = absolute(folder, "package.json");
    const resolveIn = (owner: Project): string | undefined => {
      const customConditions = [...conditions, ...(project.options.customConditions ?? [])];
      const resolver = new Resolver(
        { ...owner, options: { customConditions } },
        this.#files,
        this.#exporting,
      );
      return resolver.resolve(ownName + specifier.slice(name.length), manifest);
    };
    const reference = project.references.find((config) => isWithin(folder, config));
    if (reference === undefined) {
      const asWritten = resolveIn({ ...project, outDir: manifest });
      if (asWritten !== undefined) return isJavaScript(asWritten) ? undefined : asWritten;
    }
    const { read } = this.#owners;
    const source = resolveIn(reference === undefined ? findOwner(manifest, read) : read(reference));
    return source && this.#owners.compiling(source) ? source : undefined;
  }

  #resolverOf(project: Project, conditions: readonly string[]): Resolver {
    const resolvers = this.#resolvers.get(project) ?? new Map<string, Resolver>();
    this.#resolvers.set(project, resolvers);
    let resolver = resolvers.get(conditions.join());
    if (!resolver) {
      const customConditions = [...conditions, ...(project.options.customConditions ?? [])];
      const options = { ...project.options, customConditions };
      resolver = new Resolver({ ...project, options }, this.#files, this.#packages);
      resolvers.set(conditions.join(), resolver);
    }
    return resolver;
  }
}

/** The real folder of a package whose place in node_modules is a link to somewhere outside. */
function linkedFolder(name: string, importer: string): string | undefined {
  for (const folder of ancestors(folderOf(importer))) {
    const link = absolute(folder, "node_modules", name);
    if (kindOf(link) !== "folder") continue;
    const real = realPath(link);
    return isInPackage(real) ? undefined : real;
  }
  return undefined;
}
