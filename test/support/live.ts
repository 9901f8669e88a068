import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { ControlClient } from "../../dist/control/client.js";
import { findWatches } from "../../dist/control/find.js";
import { CLI, eventually, Process, Scratch, type Tree } from "./project.js";

/** Answers each line of input with what `app[line]()` gives, or throws. */
const DRIVER = `import { createInterface } from "node:readline";
import * as app from "./app.js";
createInterface({ input: process.stdin }).on("line", async (line) => {
  const [tag, name] = line.split(" ");
  let answer;
  try {
    if (name === "pid()") answer = process.pid;
    else if (name === "hasChildren()") answer = process.getActiveResourcesInfo().includes("ProcessWrap");
    else answer = await (app as any)[name]();
  } catch (error) {
    answer = "threw " + (error as Error).stack;
  }
  console.log(tag + " " + JSON.stringify(answer ?? null));
});
`;

/** Only catches a hang. */
const PATIENCE_MS = 30_000;

interface LiveOptions {
  type?: string;
  files?: Tree;
  links?: string[];
  /** For the Node that runs srcd. */
  flags?: string[];
  /** For srcd, before the entry. */
  args?: string[];
  env?: NodeJS.ProcessEnv;
}

export function isAlive(pid: number) {
  try {
    // One that nobody has waited for lingers in the table.
    const stat = process.platform === "linux" ? readFileSync(`/proc/${pid}/stat`, "utf8") : "";
    return process.kill(pid, 0) && !stat.includes(") Z ");
  } catch {
    return false;
  }
}

/** A program under `srcd watch`, whose app.ts can be edited and asked things. */
export class LiveProgram {
  readonly project: Scratch;
  readonly srcd: Process;
  readonly #options: LiveOptions;
  #asked = 0;
  #seen = 0;

  static start(app: string, options: LiveOptions = {}) {
    const { type = "module", files = {}, links = [] } = options;
    const tree = { "package.json": { name: "app", type }, "main.ts": DRIVER, "app.ts": app };
    const project = new Scratch({ ...tree, ...files });
    for (const name of links) project.link(name);
    return new LiveProgram(project, options).#ready();
  }

  private constructor(project: Scratch, options: LiveOptions) {
    const { flags = [], args = [], env } = options;
    this.project = project;
    this.#options = options;
    this.srcd = new Process([...flags, CLI, "watch", "--json", ...args, "main.ts"], {
      cwd: project.root,
      env,
    });
  }

  /** Another srcd in the same project. */
  again() {
    return new LiveProgram(this.project, this.#options).#ready();
  }

  async #ready() {
    await this.next("ready");
    return this;
  }

  /** Wakes at each output, since polling would take most of the time of a thousand patches. */
  async #until<T>(check: () => T): Promise<T> {
    const { stdout, stderr } = this.srcd.child;
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for (;;) {
      try {
        return check();
      } catch (error) {
        if (signal.aborted) throw error;
      }
      const woken = new AbortController();
      const options = { signal: AbortSignal.any([signal, woken.signal]) };
      await Promise.any([once(stdout, "data", options), once(stderr, "data", options)]).catch(
        () => {},
      );
      woken.abort();
    }
  }

  /** Calls an export of app.ts. */
  ask(name = "probe") {
    const tag = `#${++this.#asked} `;
    this.srcd.child.stdin.write(`${tag}${name}\n`);
    return this.#until(() => {
      const line = this.srcd.stdout
        .split("\n")
        .slice(0, -1)
        .find((each) => each.startsWith(tag));
      if (!line) throw new Error(`No answer in:\n${this.srcd.stdout}\n${this.srcd.stderr}`);
      return JSON.parse(line.slice(tag.length));
    });
  }

  /** The next event of one of these kinds. */
  next(...kinds: string[]): Promise<any> {
    return this.#until(() => {
      const index = this.srcd.events.findIndex(
        ({ event }, i) => i >= this.#seen && kinds.includes(event),
      );
      if (index < 0) throw new Error(`No ${kinds.join(" or ")} in:\n${this.srcd.stderr}`);
      this.#seen = index + 1;
      return this.srcd.events[index];
    });
  }

  /** The events of these kinds so far. */
  all(...kinds: string[]) {
    return this.srcd.events.filter(({ event }) => kinds.includes(event));
  }

  /** The program's own process id. */
  pid() {
    return this.ask("pid()");
  }

  /** Waits until the program has no child left. */
  childrenEnded() {
    return this.comesTo(false, "hasChildren()");
  }

  /** Passes over every event so far. */
  catchUp() {
    this.#seen = this.srcd.events.length;
  }

  /** Asks until the answer is this one, for what a program does in its own time. */
  comesTo(expected: unknown, name = "probe") {
    return eventually(async () => expect(await this.ask(name)).toEqual(expected));
  }

  /** Saves by rename, and waits for what srcd makes of it. After a restart, for the new program. */
  async save(text: string, file = "app.ts") {
    this.project.write({ [`${file}.tmp`]: text });
    this.project.move(`${file}.tmp`, file);
    const event = await this.next("patch", "restart", "error", "waiting");
    if (event.event === "restart") await this.next("ready", "exit");
    return event;
  }

  /** The reason for a restart that srcd gives an editor for this text, if it gives one. */
  async forecast(text: string, file = "app.ts") {
    const record = await eventually(async () => {
      const found = (await findWatches()).watches.find(({ pid }) => pid === this.srcd.child.pid);
      expect(found).toBeDefined();
      return found!;
    });
    const client = new ControlClient(record);
    try {
      await client.ask("status");
      return (await client.ask("forecast", this.project.path(file), text)).restart?.reason;
    } finally {
      client.close();
    }
  }

  /** Takes pairs of text to find and to put in its place. */
  edit(...pairs: string[]) {
    return this.editIn("app.ts", ...pairs);
  }

  editIn(file: string, ...pairs: string[]) {
    let text = this.project.read(file);
    for (let i = 0; i < pairs.length; i += 2) {
      expect(text).toContain(pairs[i]);
      text = text.replace(pairs[i], () => pairs[i + 1]);
    }
    return this.save(text, file);
  }

  async patch(...pairs: string[]) {
    const event = await this.edit(...pairs);
    expect(event).toMatchObject({ event: "patch" });
    return event.functions;
  }
}
