// Tells srcd which files start-up reads, and which the program writes.
import fs from "node:fs";
import { basename, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { FileAccess } from "../pipes.js";
import { ask, tell } from "./ask.js";
import { items } from "./builtins.js";
import { currentTask, onceStartUp } from "./startup-tasks.js";
import { claimInput } from "./input.js";
import { framePositionOf, rawFrames } from "./traces.js";
import { observe } from "./wrap.js";

/** Receives the file accesses of a waiting process, which are not reported to srcd at once. */
export interface FileObserver {
  /** Called before a write. Throws to prevent the write. */
  write(): void;
  /**
   * A file or folder is about to be read, or looked for. `announce` is given if srcd must hear of
   * the read, and tells it.
   */
  read(path: string, announce?: () => void): void;
}

/** For each `fs` function that writes, the indexes of the arguments that name what it changes. */
const WRITERS: Record<string, number[]> = {
  appendFile: [0],
  copyFile: [1],
  cp: [1],
  link: [1],
  mkdir: [0],
  mkdtemp: [],
  rename: [0, 1],
  rm: [0],
  rmdir: [0],
  symlink: [1],
  truncate: [0],
  unlink: [0],
  write: [],
  writeFile: [0],
  writev: [],
};

const WRITE_FLAGS = fs.constants.O_WRONLY | fs.constants.O_RDWR;
const STANDARD_INPUT = /^\/dev\/(?:stdin|tty|fd\/0)$/;
const INSTALLED = `${sep}node_modules${sep}`;
/** Enough to get past Node's own frames, to whoever lists a folder. */
const CALLER_FRAMES = 12;

/** For the agent's own use, as they are before it or the program wraps them. */
export const { readFileSync, statSync } = fs;

let observer: FileObserver | undefined;
let watched: string[] = [];
const told = new Set<string>();

export function setFileObserver(given: FileObserver | undefined): void {
  observer = given;
}

/** Undefined for what Node itself will reject: a bad URL, or a path from a deleted folder. */
function pathOf(given: unknown): string | undefined {
  try {
    if (given instanceof URL) return fileURLToPath(given);
    return typeof given === "string" || Buffer.isBuffer(given) ? resolve(String(given)) : undefined;
  } catch {
    return undefined;
  }
}

function isFirstReport(key: string): boolean {
  return !told.has(key) && !!told.add(key);
}

function noteRead(kind: FileAccess["kind"], given: unknown, isEarly: boolean = false): void {
  if (given === 0 || (typeof given === "string" && STANDARD_INPUT.test(given))) claimInput();
  if (observer) return noteLook(given, (path) => noteRead(kind, path, true));
  const task = currentTask();
  // Node reads every module of every package this way.
  if (!task || (typeof given === "string" && given.includes(INSTALLED) && !given.includes("..")))
    return;
  const path = pathOf(given);
  if (!path || path.includes(INSTALLED) || !isFirstReport(`${kind} ${task.isRepeating} ${path}`))
    return;
  const byPackage = kind !== "read" && (isEarly || isCalledByPackage());
  onceStartUp(task, () => {
    try {
      ask("reading", { kind, byPackage }, path);
    } catch {
      // srcd has gone, and the program may still have files to read as it ends.
    }
  });
}

function isCalledByPackage(): boolean {
  const caller = rawFrames(CALLER_FRAMES).map(framePositionOf).find(Boolean);
  return /[\\/]node_modules[\\/]/.test(caller?.[0] ?? "");
}

function noteLook(given: unknown, announce?: (path: string) => void): void {
  const path = observer && pathOf(given);
  if (path) observer!.read(path, announce && (() => announce(path)));
}

function noteWrite(given: unknown): void {
  const path = pathOf(given);
  if (!path || path.includes(INSTALLED)) return;
  const matters = basename(path).startsWith(".env") || watched.some((top) => path.startsWith(top));
  if (matters && isFirstReport(`written ${path}`)) tell("writing", path);
}

/** `folders` are those in which srcd watches files. */
export function observeFiles(folders: string[]): void {
  watched = folders.map((folder) => resolve(folder));
  const observeAll = (name: string, listener: (args: unknown[]) => void): void => {
    observe(fs, name, listener);
    observe(fs, `${name}Sync`, listener);
    observe(fs.promises, name, listener);
  };
  for (const [name, targets] of Object.entries(WRITERS)) {
    observeAll(name, (args) => {
      observer?.write();
      for (const index of items(targets)) noteWrite(args[index]);
    });
  }
  observeAll("open", ({ 0: path, 1: flags }) => {
    const writes =
      typeof flags === "number"
        ? (flags & WRITE_FLAGS) !== 0
        : typeof flags === "string" && /[wa+]/.test(flags);
    if (!writes) return noteRead("read", path);
    observer?.write();
    noteWrite(path);
  });
  observeAll("readFile", (args) => noteRead("read", args[0]));
  observeAll("read", (args) => args[0] === 0 && claimInput());
  for (const name of ["readdir", "opendir"]) {
    observeAll(name, ({ 0: path, 1: options }) =>
      noteRead((options as { recursive?: boolean })?.recursive ? "walked" : "listed", path),
    );
  }
  observe(process, "loadEnvFile", (args) => noteRead("read", args[0] ?? ".env"));
  // Checking for a file does not count as a read, since a database may be about to create it.
  // `.env` files are the exception.
  for (const name of ["access", "exists", "stat"]) {
    observeAll(name, ({ 0: given }) => {
      const path = currentTask() && pathOf(given);
      if (path && basename(path).startsWith(".env")) noteRead("read", path);
      else noteLook(given);
    });
  }
}
