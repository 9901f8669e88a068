// Turns a save into what to do about it: patches, a restart, or errors to show.
import type { Fn } from "./code-tree.js";
import { Refusal } from "./compare.js";
import type { LiveFile, Revision } from "./live-file.js";
import type { FilePatch } from "./protocol.js";
import type { Version } from "./version.js";

/** A file that the program has loaded, with a new version that compiles. */
export interface Edited {
  path: string;
  file: LiveFile;
  version: Version;
}

export interface Planned {
  path: string;
  file: LiveFile;
  patch: FilePatch;
  functions: Fn[];
}

/** Something to say about a physical position in a source. */
export interface Remark {
  path: string;
  line: number;
  column: number;
  message: string;
}

export type Plan = { patches: Planned[] } | { restart: Remark } | { errors: Remark[] };

export function planFor(edited: Edited[]): Plan {
  const revisions = edited.map(({ file, version }) => file.revise(version));
  const errors = edited.flatMap(({ path, version }, index) => {
    const result = revisions[index]!;
    return "message" in result ? remark(path, version, result.offset, result.message) : [];
  });
  if (errors.length > 0) return { errors };

  const patches: Planned[] = [];
  for (const [index, { path, file, version }] of edited.entries()) {
    try {
      patches.push({ path, file, ...file.commit(revisions[index] as Revision) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { restart: remark(path, version, error.offset, error.message) };
    }
  }
  return { patches };
}

export function remark(path: string, version: Version, offset: number, message: string): Remark {
  return { path, ...version.near(offset), message };
}
