import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { SHARED, STARTED } from "../inputs/programs.js";
import { Project } from "./project.js";

export const ENTRY = "src/main.ts";

/** A copy of one of the programs in inputs/, under one tool. Times end when it says that it is up. */
export class Subject {
  #editions = { entry: 0, shared: 0 };

  constructor(command, { files, shared, options }, packages) {
    this.command = command;
    this.shared = shared;
    this.project = new Project(files, options).withPackages(packages);
  }

  async start({ isCold }) {
    if (isCold) this.project.clean();
    const start = performance.now();
    this.child = this.project.start(this.command);
    return (await this.#started()) - start;
  }

  async startAndStop(options) {
    const ms = await this.start(options);
    await this.child.stop();
    return ms;
  }

  /** Saves an edit to top-level code, in the `"entry"` or in the `"shared"` module. */
  async restart(which) {
    const [file, statement] = which === "entry" ? [ENTRY, STARTED] : [this.shared, SHARED];
    const text = this.project
      .read(file)
      .replace(statement(this.#editions[which]), statement(++this.#editions[which]));
    const start = performance.now();
    this.project.write({ [file]: text });
    return (await this.#started()) - start;
  }

  /** The resident megabytes of each of srcd's children but the running program, which is the oldest. */
  waitingMemory() {
    const { pid } = this.child.process;
    const rows = execFileSync("ps", ["-A", "-o", "ppid=,pid=,rss=,comm="], { encoding: "utf8" })
      .split("\n")
      .map((line) => line.trim().split(/\s+/))
      .filter(([parent, , , command]) => Number(parent) === pid && !command.endsWith("sh"));
    assert(rows.length > 1, "no process is waiting");
    return rows
      .toSorted((a, b) => a[1] - b[1])
      .slice(1)
      .map(([, , kilobytes]) => kilobytes / 1024);
  }

  async #started() {
    return (await this.child.line(`started ${this.#editions.entry} ${this.#editions.shared}`)).at;
  }
}

export function memoryRow(input, subject) {
  const sizes = subject.waitingMemory();
  const total = sizes.reduce((sum, size) => sum + size);
  return { measure: "waitingMemory", input: `${input}, ${sizes.length} waiting`, srcd: [total] };
}
