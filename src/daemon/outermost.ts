import { homedir } from "node:os";
import { isFile } from "../project/files.js";
import { absolute, folderOf, isWithin } from "../project/paths.js";

/** Finds the outermost project around a folder. It remembers its answers. */
export class OutermostProjects {
  readonly #byFolder = new Map<string, string | undefined>();

  /** A home or a drive is no project, whatever lies in it. */
  around(folder: string): string | undefined {
    if (isHomeOrAbove(folder)) return undefined;
    if (!this.#byFolder.has(folder)) {
      const outer = this.around(folderOf(folder));
      this.#byFolder.set(folder, outer ?? (isProject(folder) ? folder : undefined));
    }
    return this.#byFolder.get(folder);
  }
}

function isProject(folder: string): boolean {
  const has = (name: string): boolean => isFile(`${folder}/${name}`);
  return has("package.json") || has("tsconfig.json") || folder === absolute(".");
}

function isHomeOrAbove(folder: string): boolean {
  try {
    return folderOf(folder) === folder || isWithin(folder, absolute(homedir()));
  } catch {
    return false; // A container's user may have no home.
  }
}
