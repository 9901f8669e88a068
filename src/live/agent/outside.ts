// What the program does to the world outside it: the files that it reads and writes, the processes
// that it starts, and whether it reads the terminal.
import childProcess, { type ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { basename, resolve } from "node:path";
import { isatty, ReadStream } from "node:tty";
import { fileURLToPath } from "node:url";
import type { Touch } from "../pipes.js";
import { ask, tell } from "./ask.js";
import { currentCause, onceStartUp, setCause } from "./causes.js";
import { observe, wrap } from "./wrap.js";

export interface Observer {
  /** Something is about to be done that can be seen from outside the process. */
  effect(): void;
  /** A file or folder is about to be read, or looked for. */
  read(path: string): void;
}

/** By function, the arguments that name what it changes. */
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
const INSTALLED = /[\\/]node_modules[\\/]/;

/** The process ids of the program's children that are running. */
export const children: Set<number> = new Set();

function pathOf(given: unknown): string | undefined {
  if (given instanceof URL) return given.protocol === "file:" ? fileURLToPath(given) : undefined;
  return typeof given === "string" || Buffer.isBuffer(given) ? resolve(String(given)) : undefined;
}

function announce(how: Touch, path: string): void {
  try {
    ask("touching", how, path);
  } catch {
    // srcd has gone, and the program may still have files to write as it ends.
  }
}

export function observeOutside(observer: Observer): void {
  const claimInput = observeInput();
  observeFiles(observer, claimInput);
  observeChildren(observer, claimInput);
  observe(process, "dlopen", observer.effect);
  observe(process, "chdir", observer.effect);
  syncBuiltinESMExports();
}

function observeFiles(observer: Observer, claimInput: () => void): void {
  const told = new Set<string>();
  const touch = (how: Touch, given: unknown): void => {
    const path = pathOf(given);
    if (given === 0 || STANDARD_INPUT.test(path ?? "")) claimInput();
    if (path === undefined) return;
    if (how !== "written") observer.read(path);
    const cause = currentCause();
    const key = `${how} ${cause?.isRepeating} ${path}`;
    if ((how !== "written" && !cause) || INSTALLED.test(path) || told.has(key)) return;
    told.add(key);
    if (how === "written") announce(how, path);
    else onceStartUp(cause!, () => announce(how, path));
  };
  const observeAll = (name: string, listener: (args: unknown[]) => void): void => {
    observe(fs, name, listener);
    observe(fs, `${name}Sync`, listener);
    observe(fs.promises, name, listener);
  };
  for (const [name, targets] of Object.entries(WRITERS)) {
    observeAll(name, (args) => {
      observer.effect();
      for (const index of targets) touch("written", args[index]);
    });
  }
  observeAll("open", ([path, flags]) => {
    const writes =
      typeof flags === "number"
        ? (flags & WRITE_FLAGS) !== 0
        : typeof flags === "string" && /[wa+]/.test(flags);
    if (writes) observer.effect();
    touch(writes ? "written" : "read", path);
  });
  observeAll("readFile", ([path]) => touch("read", path));
  observeAll("read", ([fd]) => fd === 0 && claimInput());
  for (const name of ["readdir", "opendir"]) {
    observeAll(name, ([path, options]) =>
      touch((options as { recursive?: boolean })?.recursive ? "walked" : "listed", path),
    );
  }
  observe(process, "loadEnvFile", ([path = ".env"]) => touch("read", path));
  // A file that is only looked for may be one that a database is about to create. A `.env` is not.
  for (const name of ["access", "exists", "stat"]) {
    observeAll(name, ([given]) => {
      const path = pathOf(given);
      if (path && basename(path).startsWith(".env")) touch("read", path);
      else if (path) observer.read(path);
    });
  }
}

function observeChildren(observer: Observer, claimInput: () => void): void {
  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    const cause = currentCause();
    // Its end is start-up's, though a pipe that closes may be what brings the news.
    if (cause) child.prependOnceListener("close", () => setCause(cause));
    child.once("exit", () => children.delete(child.pid!) && tell("spawned", child.pid!, false));
  });
  const inherits = (stdio: unknown): boolean =>
    [stdio]
      .flat()
      .slice(0, 1)
      .some((each) => each === "inherit" || each === 0 || (each as { fd?: number })?.fd === 0);
  wrap(childProcess.ChildProcess.prototype, "spawn", (call, [given], child) => {
    const { stdio, detached } = given as { stdio?: unknown; detached?: boolean };
    observer.effect();
    if (inherits(stdio)) claimInput();
    const result = call();
    const { pid } = child as ChildProcess;
    if (pid !== undefined && !detached) tell("spawned", pid, !!children.add(pid));
    return result;
  });
  for (const name of ["execFileSync", "execSync", "spawnSync"]) {
    observe(childProcess, name, (args) => {
      observer.effect();
      if (args.some((each) => inherits((each as { stdio?: unknown })?.stdio))) claimInput();
    });
  }
}

/** srcd listens at a terminal only until the program wants it. The result says that it does. */
function observeInput(): () => void {
  let isClaimed = !isatty(0);
  const claim = (): string => {
    if (isClaimed) return "";
    isClaimed = true;
    return ask("input");
  };
  if (isClaimed) return claim;
  wrap(ReadStream.prototype, "_read", (call, _, stream) => {
    const typed = claim();
    return typed ? (stream as ReadStream).push(typed) : call();
  });
  return claim;
}
