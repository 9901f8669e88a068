import fs from "node:fs";
import { codeOf } from "../project/files.js";
import { folderOf } from "../project/paths.js";
import { withRetries } from "./retries.js";
import { type Pieces, writePieces } from "./pieces.js";

const TEMPORARY = /^\.srcd-\d+-\d+\.tmp$/;

/** An output could not be written or removed. */
export class WriteError extends Error {
  readonly path: string;

  constructor(path: string, cause: unknown) {
    super(`Cannot write ${path}`, { cause });
    this.path = path;
  }
}

export function guardWrite<T>(path: string, action: () => T): T {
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
export function replaceFiles(files: [path: string, text: Pieces][]): void {
  const pending = files.map(([path, text], i) => {
    return { path, text, temporary: `${folderOf(path)}/.srcd-${process.pid}-${i}.tmp` };
  });
  try {
    const replaces = new Set<string>();
    for (const { path, text, temporary } of pending)
      if (guardWrite(path, () => stage(path, text, temporary))) replaces.add(path);
    for (const { path, text, temporary } of pending) {
      const rename = (): void => withRetries(path, () => fs.renameSync(temporary, path));
      guardWrite(path, () => {
        try {
          if (!replaces.has(path) || !renamesQuickly(temporary, path)) rename();
        } catch (error) {
          // Another srcd that starts in the same folder removes the temporary file.
          if (codeOf(error) !== "ENOENT") throw error;
          stage(path, text, temporary);
          rename();
        }
      });
    }
  } catch (error) {
    for (const { temporary } of pending) removeFile(temporary);
    throw error;
  }
}

/**
 * Half of a rename's time goes on freeing the old file's blocks. While the file is open that waits,
 * and closing it leaves the work to another thread. A disk of Windows' refuses, even under Linux.
 */
function renamesQuickly(temporary: string, path: string): boolean {
  if (process.platform !== "linux") return false;
  let old: number | undefined;
  try {
    old = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    fs.renameSync(temporary, path);
    fs.close(old, () => {});
    return true;
  } catch {
    if (old !== undefined) fs.closeSync(old);
    return false;
  }
}

/** Tells whether there is a file to replace. */
function stage(path: string, text: Pieces, temporary: string): boolean {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (!old) fs.mkdirSync(folderOf(path), { recursive: true });
  const descriptor = fs.openSync(temporary, "w", old?.isFile() ? old.mode : undefined);
  try {
    writePieces(descriptor, text);
  } finally {
    fs.closeSync(descriptor);
  }
  if (old?.isFile()) inherit(temporary, old);
  return !!old?.isFile();
}

/** An output keeps its owner and mode, whatever the umask, as it does when tsc writes in place. */
function inherit(file: string, { uid, gid, mode }: fs.Stats): void {
  const made = fs.statSync(file, { throwIfNoEntry: false });
  if (!made) return;
  if (made.uid !== uid || made.gid !== gid) ifAllowed(() => fs.chownSync(file, uid, gid));
  if (made.mode !== mode) ifAllowed(() => fs.chmodSync(file, mode));
}

function ifAllowed(action: () => void): void {
  try {
    action();
  } catch {
    // Only root may give a file away, and some disks have no modes. The new text matters more.
  }
}

/** Removes the temporary files that a killed process left in a folder. */
export function removeTemporaries(folder: string): void {
  if (!fs.existsSync(folder) || !fs.statSync(folder).isDirectory()) return;
  for (const name of guardWrite(folder, () => fs.readdirSync(folder))) {
    if (TEMPORARY.test(name)) removeFile(`${folder}/${name}`);
  }
}

/** @throws {WriteError} only if a file is there and stays. */
export function removeFile(path: string): void {
  try {
    withRetries(path, () => fs.unlinkSync(path));
  } catch (error) {
    if (fs.existsSync(path) && fs.statSync(path).isFile()) throw new WriteError(path, error);
  }
}
