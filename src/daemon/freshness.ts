import { statSync } from "node:fs";
import type { Contents } from "../project/files.js";
import { reasonOf } from "../project/problems.js";

/** FAT's timestamps are this coarse. A younger file could change and keep its timestamp. */
const TIMESTAMP_MS = 2000;

/** Equal stamps mean equal contents. A file that is too young to tell has none. */
export function statStampOf(file: string): string | undefined {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return "missing";
    if (Math.abs(Date.now() - stats.ctimeMs) < TIMESTAMP_MS) return undefined;
    return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  } catch (error) {
    return reasonOf(error);
  }
}

/** In milliseconds, or 0 if that cannot be told. */
export function modifiedAt(file: string): number {
  try {
    return statSync(file).mtimeMs;
  } catch {
    return 0;
  }
}

export function sameContents(a: Contents | undefined, b: Contents | undefined): boolean {
  if (!a || !b || a === b) return a === b;
  if (a.error || b.error) return a.error?.message === b.error?.message;
  if (b.edit?.before === a.text) return false;
  return a.text === b.text && a.warning?.message === b.warning?.message;
}
