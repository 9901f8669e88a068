import fs from "node:fs";
import { codeOf } from "../project/files.js";
import { folderOf } from "../project/paths.js";

const TEMPORARY = /^\.srcd-\d+-\d+\.tmp$/;

/** An output could not be written or removed. */
export class WriteError extends Error {
  readonly path: string;

  constructor(path: string, cause: unknown) {
    super(`Cannot write ${path}`, { cause });
    this.path = path;
  }
}

export function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof WriteError ? error : new WriteError(path, error);
  }
}

/**
 * Replaces files, in the order given, so that a reader sees each one whole. All are written under
 * temporary names before any is replaced, so a full disk leaves every old one as it was.
 *
 * @throws {WriteError}
 */
export function replaceFiles(files: [path: string, text: string][]): void {
  const pending = files.map(([path, text], i) => {
    return { path, text, temporary: `${folderOf(path)}/.srcd-${process.pid}-${i}.tmp` };
  });
  try {
    for (const { path, text, temporary } of pending)
      attempt(path, () => stage(path, text, temporary));
    for (const { path, text, temporary } of pending) {
      attempt(path, () => {
        try {
          fs.renameSync(temporary, path);
        } catch (error) {
          // Another srcd that starts in the same folder takes the temporary file for litter.
          if (codeOf(error) !== "ENOENT") throw error;
          stage(path, text, temporary);
          fs.renameSync(temporary, path);
        }
      });
    }
  } catch (error) {
    for (const { temporary } of pending) removeFile(temporary);
    throw error;
  }
}

function stage(path: string, text: string, temporary: string): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (!old) fs.mkdirSync(folderOf(path), { recursive: true });
  // A script that the user made executable stays so, as it does under tsc.
  fs.writeFileSync(temporary, text, { mode: old?.isFile() ? old.mode : undefined });
}

/** Removes the temporary files that a killed process left in a folder. */
export function removeLitter(folder: string): void {
  if (!fs.existsSync(folder) || !fs.statSync(folder).isDirectory()) return;
  for (const name of attempt(folder, () => fs.readdirSync(folder))) {
    if (TEMPORARY.test(name)) removeFile(`${folder}/${name}`);
  }
}

/** @throws {WriteError} only if a file is there and stays. */
export function removeFile(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch (error) {
    if (fs.existsSync(path) && fs.statSync(path).isFile()) throw new WriteError(path, error);
  }
}
