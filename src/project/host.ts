import type { Host } from "../compiler/host.js";
import { disk, type Files } from "./files.js";
import { isJson, isSource } from "./inputs.js";
import { Packages } from "./packages.js";
import { absolute, relative } from "./paths.js";
import { placementOf, type Delivery } from "./placement.js";
import type { Project } from "./project.js";
import { Resolver } from "./resolve.js";

/** What the compiler sees of a project. Its paths are relative to `project.root`. */
export function createHost(
  project: Project,
  delivery: Delivery,
  files: Files = disk,
  packages: Packages = new Packages(files),
): Host {
  const { root } = project;
  const resolver = new Resolver(project, files, packages);
  return {
    root,
    read: (file) => files.read(absolute(root, file))?.text,
    resolve(specifier, importer, isGiven) {
      const inMemory = isGiven && ((path: string): boolean => isGiven(relative(root, path)));
      const found = resolver.resolve(specifier, absolute(root, importer), inMemory);
      if (found === undefined || isJson(found) || !isSource(project, found)) return undefined;
      const file = relative(root, found);
      return isInPackage(file) ? undefined : file;
    },
    placement(file) {
      const path = absolute(root, file);
      return placementOf(project, delivery, path, packages.nearest(path));
    },
  };
}

/** `file` is relative to the root, because a project may itself lie in node_modules. */
export const isInPackage = (file: string): boolean => /(?:^|\/)node_modules\//.test(file);
