import { disk, type Files } from "../project/files.js";
import type { CompilerOptionsJson, Project } from "../project/project.js";
import { realPath } from "../project/paths.js";
import { respelled } from "../project/spelling.js";
import { keyOf, type Store } from "./store.js";
import { loadTsconfigReader } from "./toolchain.js";
import { srcdVersion } from "./version.js";

/**
 * Valid while the disk answers as it did. That covers more than `configFiles`: `extends` also
 * turns on files that were looked for and missing, and on where links lead, and a reference on a
 * file that merely exists.
 */
interface Entry {
  project: Project;
  /** With the real path of each that exists. */
  exists: [file: string, real: string | false][];
  read: [file: string, contents: string][];
}

/** @throws {ConfigError} */
export function readProject(
  store: Store | undefined,
  configFile: string,
  overrides: CompilerOptionsJson = {},
  files: Files = disk,
): Project {
  if (!store) return loadTsconfigReader(store)(configFile, overrides, files);
  const key = keyOf("project", srcdVersion(), configFile, JSON.stringify(overrides));
  const entry = store.readJson<Entry>(key);
  if (
    entry?.exists.every(([file, real]) => (files.exists(file) && realPath(file)) === real) &&
    entry.read.every(([file, contents]) => digest(files.read(file)) === contents)
  ) {
    return respelled(entry.project);
  }

  const seen: Omit<Entry, "project"> = { exists: [], read: [] };
  const project = loadTsconfigReader(store)(configFile, overrides, {
    exists(file) {
      const exists = files.exists(file);
      seen.exists.push([file, exists && realPath(file)]);
      return exists;
    },
    read(file) {
      const contents = files.read(file);
      seen.read.push([file, digest(contents)]);
      return contents;
    },
  });
  store.writeJson(key, { project, ...seen });
  return project;
}

function digest(contents: ReturnType<Files["read"]>): string {
  return keyOf(
    JSON.stringify(contents ? [contents.text, contents.error ?? contents.warning] : null),
  );
}
