import fs from "node:fs";
import { ancestors, folderOf } from "../project/paths.js";
import type { OutputPaths } from "../project/placement.js";
import type { Project } from "../project/project.js";
import { removeFile, removeTemporaries, replaceFiles } from "./atomic.js";
import { OutputList } from "./output-list.js";
import { isSameText, type Pieces } from "./pieces.js";
import { RoundRobin } from "./round-robin.js";

/** The text of each output of one source. */
export interface Parts {
  code: Pieces;
  map?: Pieces | undefined;
  table?: Pieces | undefined;
}

const PARTS = ["code", "table", "map"] as const;

/** About a millisecond of `stat` calls, which is all that an audit can add to a save. */
const AUDIT_FILES = 250;

/** Keeps one project's files in `outDir`. Every method may throw a `WriteError`. */
export class Writer {
  readonly #outDir: string;
  readonly #manifest: OutputList;
  readonly #audit = new RoundRobin(() => this.#manifest.paths.values());

  constructor(project: Project) {
    this.#outDir = project.outDir;
    this.#manifest = new OutputList(project);
  }

  /** Writes the parts that differ, and returns their paths. Without `before`, it reads the disk. */
  write(paths: OutputPaths, parts: Parts, before: Parts | undefined): string[] {
    const old = (part: keyof Parts): Pieces | undefined => {
      const path = paths[part];
      if (path === undefined || !fs.existsSync(path)) return undefined;
      return before ? before[part] : textOf(path);
    };
    const differs = (part: keyof Parts): boolean => {
      const written = parts[part] && old(part);
      return !!parts[part] && !(written && isSameText(parts[part], written));
    };
    const replace = (changed: (keyof Parts)[]): string[] => {
      replaceFiles(changed.map((part) => [paths[part]!, parts[part]!]));
      return changed.map((part) => paths[part]!);
    };
    const pathsOf = (present: boolean): string[] =>
      PARTS.flatMap((part) => ((parts[part] !== undefined) === present ? (paths[part] ?? []) : []));
    this.#manifest.add(pathsOf(true));

    const program = (["code", "table"] as const).filter(differs);
    // Code must never index past the end of the table beside it.
    if (program.length === 2 && grows(old("table")?.join(""), parts.table?.join("")))
      program.reverse();
    const written = replace(program);
    try {
      // The map is the largest part, and nothing waits for it.
      if (differs("map")) written.push(...replace(["map"]));
    } catch (error) {
      // The old one would give wrong lines.
      removeFile(paths.map!);
      throw error;
    }
    this.remove(pathsOf(false));
    return written;
  }

  /** Deletes those of the paths that srcd wrote, and the folders that this leaves empty. */
  remove(paths: string[]): void {
    const ours = paths.filter((path) => this.#manifest.paths.has(path));
    // A table outlives the code that imports it.
    for (const path of ours.toSorted((a, b) => Number(isTable(a)) - Number(isTable(b)))) {
      removeFile(path);
      for (const folder of ancestors(folderOf(path))) {
        if (folder === this.#outDir || !removeIfEmpty(folder)) break;
      }
      this.#manifest.drop(path);
    }
  }

  /** Clears what earlier runs left: temporary files, and outputs that are not `wanted`. */
  prune(wanted: Set<string>, isSource: (path: string) => boolean): void {
    const paths = [...this.#manifest.paths];
    new Set([this.#outDir, ...paths.map(folderOf)]).forEach((folder) => removeTemporaries(folder));
    // An output that the user has since adopted as a source is theirs.
    for (const path of paths.filter(isSource)) this.#manifest.drop(path);
    this.remove(paths.filter((path) => !wanted.has(path)));
  }

  /** Looks at some of the outputs, and tells whether someone else has deleted one. */
  findsLoss(): boolean {
    const { paths, file } = this.#manifest;
    const lost = this.#audit.take(AUDIT_FILES).slice.filter((path) => !fs.existsSync(path));
    this.remove(lost);
    return lost.length > 0 || (paths.size > 0 && !fs.existsSync(file));
  }

  /** Call it when a round of writes is over. */
  settle(): void {
    this.#manifest.settle();
  }
}

const isTable = (path: string): boolean => /\.srcd\.[cm]?js$/.test(path);

/** Read from the text, because the old table may be an earlier run's. */
function grows(before = "", after = ""): boolean {
  const entries = (table: string): number => table.match(/^ +at\(/gm)?.length ?? 0;
  // With as many entries, the longer one may have gained what answers from the stack.
  return (entries(after) - entries(before) || after.length - before.length) > 0;
}

function textOf(path: string): Pieces | undefined {
  try {
    return [fs.readFileSync(path, "utf8")];
  } catch {
    return undefined;
  }
}

/** Whether the folder is gone afterwards. */
function removeIfEmpty(folder: string): boolean {
  try {
    fs.rmdirSync(folder);
    return true;
  } catch {
    return !fs.existsSync(folder);
  }
}
