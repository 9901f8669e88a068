import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import * as commands from "../harness/commands.js";
import { Project } from "../harness/project.js";
import { interleave, mapValues } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PROGRAMS, SHARED, STARTED } from "../inputs/programs.js";

const ENTRY = "src/main.ts";
const ROUNDS = sized({ first: 5, warm: 11, restart: 5 }, { first: 1, warm: 1, restart: 1 });
/** Between saves, as a person leaves. Both tools finish what they do in the background. */
const THINKING_MS = sized(2500, 500);

const TOOLS = {
  srcd: commands.srcd("watch", ENTRY),
  "tsx watch": commands.tsx("watch", "--clear-screen=false", ENTRY),
};

/** The resident megabytes of each of srcd's children but the running program, which is the oldest. */
function waitingMemory({ process: { pid } }) {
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

class Subject {
  #editions = { entry: 0, shared: 0 };

  constructor(command, { files, shared, options }) {
    this.command = command;
    this.shared = shared;
    this.project = new Project(files, options).withPackages();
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

  async restart(which) {
    const [file, statement] = which === "entry" ? [ENTRY, STARTED] : [this.shared, SHARED];
    const text = this.project
      .read(file)
      .replace(statement(this.#editions[which]), statement(++this.#editions[which]));
    await sleep(THINKING_MS);
    const start = performance.now();
    this.project.write({ [file]: text });
    return (await this.#started()) - start;
  }

  async #started() {
    return (await this.child.line(`started ${this.#editions.entry} ${this.#editions.shared}`)).at;
  }
}

export default async function* () {
  for (const [input, program] of Object.entries(PROGRAMS)) {
    const subjects = mapValues(TOOLS, (command) => new Subject(command, program()));
    const row = async (measure, rounds, turn) => {
      const { srcd, ...against } = await interleave(
        mapValues(subjects, (subject) => () => turn(subject)),
        { rounds },
      );
      return { measure, input, srcd, against };
    };
    yield row("firstStart", ROUNDS.first, (subject) => subject.startAndStop({ isCold: true }));
    yield row("warmStart", ROUNDS.warm, (subject) => subject.startAndStop({ isCold: false }));
    for (const subject of Object.values(subjects)) await subject.start({ isCold: false });
    await sleep(THINKING_MS * 2);
    if (process.platform !== "win32") {
      const sizes = waitingMemory(subjects.srcd.child);
      const total = sizes.reduce((sum, size) => sum + size);
      yield { measure: "waitingMemory", input: `${input}, ${sizes.length} waiting`, srcd: [total] };
    }
    yield row("entryRestart", ROUNDS.restart, (subject) => subject.restart("entry"));
    yield row("sharedRestart", ROUNDS.restart, (subject) => subject.restart("shared"));
    for (const { child } of Object.values(subjects)) await child.stop();
  }
}
