// Turns a save into what to do about it: patches, a restart, or errors to show.
import { type CompiledMap, frameLocator } from "../runtime/frames.js";
import { Cursor } from "../loctable/lines.js";
import type { LocationFields } from "../runtime/location.js";
import { MODULE_NAME } from "../syntax/names.js";
import type { Fn } from "./code-tree.js";
import { Refusal } from "./compare.js";
import type { LiveFile, Revision, Version } from "./live-file.js";
import type { FilePatch } from "./protocol.js";

/** A file that the program has loaded, with a new version that compiles. */
export interface Edited {
  path: string;
  file: LiveFile;
  version: Version;
  /** All that was compiled since the program last had this file's code. */
  compiled: string[];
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
  for (const [index, { path, file, version, compiled }] of edited.entries()) {
    try {
      const { patch, functions } = file.commit(revisions[index] as Revision);
      // Where fields are lowered, editing one changes the constructor's code but not its source.
      const onlyConstructors =
        compiled.some((name) => name.endsWith(".constructor")) && !compiled.includes(MODULE_NAME);
      const constructor = functions.find((fn) => fn.isConstructor);
      if (constructor && !onlyConstructors)
        throw new Refusal("class fields changed", constructor.start);
      patches.push({ path, file, patch, functions });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { restart: remark(path, version, error.offset, error.message) };
    }
  }
  return { patches };
}

/** The linker's own lines have no position, so the search goes on to the next line that has. */
function remark(path: string, { output }: Version, offset: number, message: string): Remark {
  const locate = frameLocator(JSON.parse(output.map) as CompiledMap);
  const { line, column } = new Cursor().pass(output.code.slice(0, offset));
  const lines = new Cursor().pass(output.code).line;
  let found: LocationFields | undefined = locate(line + 1, column + 1);
  for (let next = line + 2; !found && next <= lines; next++) found = locate(next, 1);
  for (let previous = line; !found && previous > 0; previous--) found = locate(previous, 1);
  const physical = found?.generated ?? found ?? { line: 1, column: 1 };
  return { path, line: physical.line, column: physical.column, message };
}
