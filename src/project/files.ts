import { readFileSync, statSync } from "node:fs";
import { decode, type Decoded } from "./decode.js";
import { problemWith, reasonOf, type Problem } from "./problems.js";

/** A file's text, or why it has none. */
export type Contents = (Decoded & { error?: undefined }) | { text?: undefined; error: Problem };

/**
 * The view of the disk that a project is read through, by absolute path. A watcher supplies one
 * that hides half-saved files; an editor, one that shows unsaved ones.
 */
export interface Files {
  exists(file: string): boolean;
  /** Nothing for a missing file. */
  read(file: string): Contents | undefined;
}

export const disk: Files = { exists: isFile, read: (file) => readContents(file) };

const NOT_A_FILE = new Set(["ENOENT", "ENOTDIR", "EISDIR", "ELOOP", "ENAMETOOLONG"]);

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

export function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? "file" : stats?.isDirectory() ? "folder" : undefined;
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return kindOf(path) === "file";
}

/** `before` is as for `decode`. */
export function readContents(file: string, before?: Partial<Decoded>): Contents | undefined {
  try {
    // Reading a named pipe would block for ever.
    return statSync(file, { throwIfNoEntry: false })?.isFile()
      ? decode(file, readFileSync(file), before)
      : undefined;
  } catch (error) {
    if (NOT_A_FILE.has(codeOf(error))) return undefined;
    return { error: problemWith(file, "error", `Cannot read this file: ${reasonOf(error)}.`) };
  }
}
