// The program shares srcd's process group, as it must to read the terminal, so no one signal ends
// just what it started. Its descendants are found one by one. One that has left the group was
// detached, and is left alone. On Windows, Node itself ends a process's children with it.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const CHECK_EVERY_MS = 5;

interface Row {
  pid: number;
  parent: number;
  group: number;
}

/** The fields of /proc/pid/stat that follow the command's name. None if the process has ended. */
export function statusOf(pid: number | string): string[] {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? [] : fields;
  } catch {
    return [];
  }
}

function processTable(): Row[] {
  try {
    const rows =
      process.platform === "linux"
        ? readdirSync("/proc")
            .filter(Number)
            .map((pid) => [pid, ...statusOf(pid).slice(1, 3)])
        : execFileSync("ps", ["-A", "-o", "pid=,ppid=,pgid="], { encoding: "utf8" })
            .split("\n")
            .map((line) => line.trim().split(/\s+/));
    return rows.map(([pid, parent, group]) => ({
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
    }));
  } catch {
    return [];
  }
}

function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name) && (process.platform !== "linux" || statusOf(pid).length > 0);
  } catch {
    return false;
  }
}

/** The processes that one run of a program has started. */
export class ProcessTree {
  readonly #children: Set<number> = new Set();
  hasAny: boolean = false;
  #descendants: number[] = [];

  note(pid: number, isRunning: boolean): void {
    this.hasAny = true;
    if (isRunning) this.#children.add(pid);
    else this.#children.delete(pid);
  }

  /** Call it before the program ends, since nothing then leads from it to its grandchildren. */
  gather(program: number | undefined): void {
    if (!this.hasAny || process.platform === "win32") return;
    const table = processTable();
    const own = table.find(({ pid }) => pid === process.pid)?.group;
    const rows = table.filter(({ group }) => group === own);
    const found = new Set([
      program,
      ...rows.map(({ pid }) => pid).filter((pid) => this.#children.has(pid)),
    ]);
    for (const each of found)
      for (const { pid, parent } of rows) if (parent === each) found.add(pid);
    this.#descendants = [...found].filter((pid) => pid !== program) as number[];
  }

  /** The program has had its turn to end them. One may hold a port that the next run needs. */
  async end(graceMs: number): Promise<void> {
    let alive = this.#descendants.filter((pid) => signal(pid, graceMs > 0 ? "SIGTERM" : 0));
    for (const deadline = Date.now() + graceMs; alive.length > 0 && Date.now() < deadline;) {
      await sleep(CHECK_EVERY_MS);
      alive = alive.filter((pid) => signal(pid, 0));
    }
    for (const pid of alive) signal(pid, "SIGKILL");
  }
}
