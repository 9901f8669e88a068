import { isAbsolute } from "node:path";
import { disk, type Files, kindOf } from "../project/files.js";
import { isInPackage } from "../project/host.js";
import { isJavaScript, isTypeScript } from "../project/inputs.js";
import { findOwner } from "../project/load.js";
import { type Package, Packages } from "../project/packages.js";
import { absolute, ancestors, folderOf, isPath, isWithin, realPath } from "../project/paths.js";
import type { Project } from "../project/project.js";
import { Resolver } from "../project/resolve.js";
import { spelled } from "../project/spelling.js";
import type { Owners } from "./owners.js";
import { targetOf } from "./package-maps.js";

const PACKAGE_NAME = /^(?:@[^/]+\/)?[^./#][^/:]*(?=\/|$)/;

/** What `require` adds to a path. */
const NODE_ENDINGS = ["", ".js", ".json", ".node"];

interface Request {
  specifier: string;
  importer: string;
  /** The importer's. */
  project: Project;
  conditions: readonly string[];
}

/** Resolves the imports of a running program to sources, where Node would not. */
export class Imports {
  readonly #owners: Owners;
  readonly #files: Files;
  readonly #packages = new Packages();
  readonly #resolvers = new Map<Project, Resolver>();

  /** `files` is asked about each file that an import might mean, every time. */
  constructor(owners: Owners, files: Files = disk) {
    this.#owners = owners;
    this.#files = files;
  }

  /** As `Provider.resolve`. @throws {ConfigError} */
  resolve(specifier: string, importer: string, conditions: readonly string[]): string | undefined {
    // A package, such as a test runner, names the program's files by their whole paths.
    if (!isAbsolute(specifier) && !isTypeScript(importer) && isInPackage(importer))
      return undefined;
    const path = isPath(specifier) ? absolute(folderOf(importer), specifier) : undefined;
    if (path && !/(?:^|\/)\.{0,2}$/.test(specifier)) {
      const endings = conditions.includes("require") ? NODE_ENDINGS : [""];
      const file = this.#asWritten(path, endings, importer);
      if (file) return file;
    }
    const project = this.#owners.of(
      isAbsolute(specifier) && !isTypeScript(importer) ? path! : importer,
    );
    if (!project) return undefined;
    const found = this.#resolverOf(project).resolvePath(specifier, importer);
    if (path) return found;
    // `paths` into node_modules are for types, and would pass over the package's `exports`.
    if (found !== undefined && (isTypeScript(found) || !isInPackage(found))) return found;
    return this.#throughPackage({ specifier, importer, project, conditions });
  }

  /** To plain JavaScript, `a.js` means `a.js`, even with an `a.ts` beside it. */
  #asWritten(path: string, endings: string[], importer: string): string | undefined {
    if (isTypeScript(path)) return this.#files.exists(path) ? spelled(path) : undefined;
    if (isTypeScript(importer)) return undefined;
    const file = endings.map((ending) => path + ending).find((each) => this.#files.exists(each));
    return file && !this.#owners.compiling(importer) ? spelled(file) : undefined;
  }

  /** `#name` by the package's `imports`, its own name by its `exports`, or else a linked package. */
  #throughPackage(request: Request): string | undefined {
    const { specifier, importer, project, conditions } = request;
    const scope = this.#packages.nearest(importer);
    const isOwn = scope?.name && scope.exports && isWithin(scope.name, specifier);
    if (!scope || !(isOwn || specifier.startsWith("#"))) return this.#inWorkspace(request);
    const key = isOwn
      ? { exported: specifier.slice(scope.name.length + 1) }
      : { imported: specifier };
    const under = (active: readonly string[]): string | undefined => {
      const target = targetOf(scope, key, active);
      if (target === undefined) return undefined;
      if (!isAbsolute(target)) return this.#inWorkspace({ ...request, specifier: target });
      return (
        this.#asWritten(target, [""], importer) ?? this.#resolverOf(project).resolveTarget(target)
      );
    };
    const found = under(conditions);
    const { customConditions } = project.options;
    if (found !== undefined || !customConditions) return found;
    // Node knows nothing of these, so they count only where it would find no file.
    const choice = targetOf(scope, key, conditions);
    const isNodes = choice !== undefined && (!isAbsolute(choice) || this.#files.exists(choice));
    return isNodes ? undefined : under([...conditions, ...customConditions]);
  }

  /**
   * A linked package's source, for an entry that names its output. Output that exists is used, as
   * it would be after `tsc`, unless a reference says that building the importer would rebuild it.
   */
  #inWorkspace({ specifier, importer, project, conditions }: Request): string | undefined {
    const name = PACKAGE_NAME.exec(specifier)?.[0];
    const folder = name && linkedFolder(name, importer);
    const linked = folder && this.#packages.at(folder);
    if (!name || !linked) return undefined;
    const subpath = specifier.slice(name.length + 1);
    const { customConditions } = project.options;
    // A condition of the tsconfig's is the usual way to ask a workspace package for its sources.
    const [custom] = customConditions
      ? entriesOf(linked, subpath, [...conditions, ...customConditions])
      : [];
    if (custom && isTypeScript(custom) && this.#files.exists(custom)) return spelled(custom);

    const entries = entriesOf(linked, subpath, conditions);
    const find = (resolver: Resolver): string | undefined =>
      entries.reduce<string | undefined>(
        (found, entry) => found ?? resolver.resolveTarget(entry),
        undefined,
      );
    const manifest = absolute(folder, "package.json");
    const reference = project.references.find((config) => isWithin(folder, config));
    if (reference === undefined) {
      const asWritten = find(new Resolver({ ...project, outDir: manifest }, this.#files));
      if (asWritten !== undefined) return isJavaScript(asWritten) ? undefined : asWritten;
    }
    const { read } = this.#owners;
    const owner = reference === undefined ? findOwner(manifest, read) : read(reference);
    const source = find(this.#resolverOf(owner));
    return source && this.#owners.compiling(source) ? source : undefined;
  }

  #resolverOf(project: Project): Resolver {
    let resolver = this.#resolvers.get(project);
    if (!resolver) {
      resolver = new Resolver(project, this.#files, this.#packages);
      this.#resolvers.set(project, resolver);
    }
    return resolver;
  }
}

/** The paths that a subpath of a package may mean, but for their extensions. */
function entriesOf(scope: Package, subpath: string, conditions: readonly string[]): string[] {
  if (scope.exports) {
    const target = targetOf(scope, { exported: subpath }, conditions);
    return target !== undefined && isAbsolute(target) ? [target] : [];
  }
  const path = absolute(scope.folder, subpath || (scope.main ?? "index"));
  return [path, absolute(path, "index")];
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
