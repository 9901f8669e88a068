import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/** The command line of the srcd that Node would find from a file or folder. */
export function srcdFor(path: string): string | undefined {
  for (let folder = path, last = ""; folder !== last; last = folder, folder = dirname(folder)) {
    const main = join(folder, "node_modules/srcd/dist/cli/main.js");
    if (existsSync(main)) return main;
  }
  return undefined;
}

/** The folder to run an entry in: that of its nearest package.json. */
export function packageFolderOf(entry: string): string {
  for (
    let folder = dirname(entry), last = "";
    folder !== last;
    last = folder, folder = dirname(folder)
  )
    if (existsSync(join(folder, "package.json"))) return folder;
  return dirname(entry);
}
