import type { Host } from "../compiler/host.js";
import { readLibraries } from "./declarations.js";
import { disk, type Files } from "./files.js";
import { isJson, isSource } from "./inputs.js";
import { mayMentionCaller, sourcesOnDisk } from "./locators.js";
import { Packages } from "./packages.js";
import { absolute, relative } from "./paths.js";
import { placementOf, type Delivery } from "./placement.js";
import type { Project } from "./project.js";
import { Resolver } from "./resolve.js";
import { jsonPaths, type Mirror, RunnablePaths } from "./runnable.js";

/** What a build knows already. */
interface Planned {
  /** Every source, by its absolute path. */
  sources?(): string[];
  /** The projects that are built together with this one. */
  others?: Mirror[];
}

/** What the compiler sees of a project. Its paths are relative to `project.root`. */
export function createHost(
  project: Project,
  delivery: Delivery & Planned,
  files: Files = disk,
  packages: Packages = new Packages(files),
): Host {
  const { root } = project;
  const resolver = new Resolver(project, files, packages);
  const byName = (isGiven?: (file: string) => boolean): typeof isGiven =>
    isGiven && ((path) => isGiven(relative(root, path)));
  const pathOf = pathsFor(project, delivery, files, packages);
  return {
    root,
    read: (file) => files.read(absolute(root, file))?.text,
    resolve(specifier, importer, isGiven) {
      const found = resolver.resolve(specifier, absolute(root, importer), byName(isGiven));
      if (found === undefined || isJson(found) || !isSource(project, found)) return undefined;
      const file = relative(root, found);
      return isInPackage(file) ? undefined : file;
    },
    placement(file) {
      const path = absolute(root, file);
      return placementOf(project, delivery, path, packages.nearest(path));
    },
    filesWithCallerSrc(isKnown) {
      const sources = delivery.sources?.() ?? sourcesOnDisk(project);
      return sources.flatMap((path) => {
        const file = relative(root, path);
        return isKnown(file) || mayMentionCaller(path) ? file : [];
      });
    },
    libraries: () =>
      readLibraries(
        root,
        (importer, folder) => packages.nearest(absolute(root, importer))?.folder === folder,
      ),
    ...(pathOf && {
      runnablePath: (specifier, importer, isGiven) =>
        pathOf(specifier, absolute(root, importer), byName(isGiven)),
    }),
  };
}

function pathsFor(
  project: Project,
  delivery: Delivery & Planned,
  files: Files,
  packages: Packages,
): RunnablePaths["pathOf"] | undefined {
  if (delivery.to === "memory") return jsonPaths(project, files);
  if (!project.srcd.rewritePaths) return undefined;
  const own = { project, rootDir: delivery.rootDir };
  const paths = new RunnablePaths(own, delivery.others ?? [], files, packages);
  return paths.pathOf.bind(paths);
}

/** `file` is relative to the root, because a project may itself lie in node_modules. */
export const isInPackage = (file: string): boolean => /(?:^|\/)node_modules\//.test(file);
