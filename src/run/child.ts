import { type ChildProcess, type IOType, type SerializationType, spawn } from "node:child_process";
import { constants } from "node:os";
import { PARENT_VARIABLE, STOP_GRACE_MS } from "./parent.js";

export interface Program {
  nodeFlags: string[];
  entry: string;
  args: string[];
}

export interface ChildOptions {
  /** The URL of a module that runs first. It must call `followParent`. */
  preload: string;
  /** File descriptors from 3 up. The first three are this process's own. */
  extraStdio?: (IOType | "ipc" | "overlapped")[];
  /** Of the messages on an `"ipc"` descriptor. */
  serialization?: SerializationType | undefined;
  env?: NodeJS.ProcessEnv;
}

export type Exit = { code: number; signal: null } | { code: null; signal: NodeJS.Signals };

/** A user's program, in a Node process of its own. */
export class Child {
  readonly process: ChildProcess;
  /** Rejects only if Node could not be started. */
  readonly exited: Promise<Exit>;

  constructor(program: Program, options: ChildOptions) {
    const { nodeFlags, entry, args } = program;
    const { preload, extraStdio = [], serialization, env } = options;
    releaseInspector(program);
    const flags = ["--import", preload, ...nodeFlags, ...(entry.startsWith("-") ? ["--"] : [])];
    this.process = spawn(process.execPath, [...flags, entry, ...args], {
      stdio: ["inherit", "inherit", "inherit", ...extraStdio],
      serialization,
      env: { ...process.env, ...env, [PARENT_VARIABLE]: String(process.pid) },
    });
    this.exited = new Promise((resolve, reject) => {
      this.process.on("error", reject);
      this.process.on("exit", (code, signal) => resolve({ code, signal } as Exit));
    });
  }

  /** Asks the program to end, and kills it if it takes too long. `null`: it has been asked. */
  stop(signal: NodeJS.Signals | null = "SIGTERM", graceMs: number = STOP_GRACE_MS): Promise<Exit> {
    if (signal) this.process.kill(signal);
    const timer = setTimeout(() => this.process.kill("SIGKILL"), graceMs);
    return this.exited.finally(() => clearTimeout(timer));
  }
}

/**
 * An `--inspect` in NODE_OPTIONS is meant for the program, but srcd started first and has the port.
 * Node takes that variable from any `--env-file` among its arguments, even those that are srcd's.
 */
function releaseInspector({ nodeFlags }: Program): void {
  const hasEnvFile = nodeFlags.some((flag) => flag.startsWith("--env-file"));
  const isAsked = /(?:^|\s)"?--inspect(?!-p)/.test(process.env["NODE_OPTIONS"] ?? "");
  const isOwn = process.execArgv.some((flag) => flag.startsWith("--inspect"));
  if (!process.features.inspector || !(isAsked || (hasEnvFile && !isOwn))) return;
  const inspector = process.getBuiltinModule("inspector");
  if (inspector.url() !== undefined) inspector.close();
}

/**
 * Ends this process by the signal that ended a child, since a shell stops a script only for a
 * command that died of Ctrl-C. Otherwise it returns the status to exit with.
 */
export function mirrorExit({ code, signal }: Exit): number {
  if (signal === null) return code;
  // A crash of the program's must not leave a second core dump, nor SIGUSR1 start a debugger.
  if (/^SIG(?:HUP|INT|KILL|TERM|USR2)$/.test(signal)) {
    process.removeAllListeners(signal).kill(process.pid, signal);
  }
  return 128 + constants.signals[signal];
}
