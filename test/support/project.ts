import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

export const REPO = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = path.join(REPO, "dist/cli/main.js");

/** File contents by relative path. An object is written as JSON. */
export type Tree = Record<string, string | Buffer | object>;

/** Retries until `check` stops throwing. The limit only catches a hang. */
export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 });
}

/** A project in a temporary folder, which is removed when the current test ends. */
export class Scratch {
  readonly root: string;

  constructor(tree: Tree = {}, name = "project") {
    const parent = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "srcd-")));
    this.root = path.join(parent, name);
    fs.mkdirSync(this.root, { recursive: true });
    onTestFinished(() => fs.rmSync(parent, { recursive: true, force: true, maxRetries: 5 }));
    this.write(tree);
  }

  path(file: string) {
    return path.join(this.root, file);
  }

  write(tree: Tree) {
    for (const [file, content] of Object.entries(tree)) {
      const isRaw = typeof content === "string" || Buffer.isBuffer(content);
      fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), isRaw ? content : JSON.stringify(content, null, 2));
    }
  }

  read(file: string) {
    return fs.readFileSync(this.path(file), "utf8");
  }

  exists(file: string) {
    return fs.existsSync(this.path(file));
  }

  remove(file: string) {
    fs.rmSync(this.path(file), { recursive: true, force: true });
  }

  move(from: string, to: string) {
    fs.mkdirSync(path.dirname(this.path(to)), { recursive: true });
    fs.renameSync(this.path(from), this.path(to));
  }

  /** Makes one of the repository's installed packages, or `srcd` itself, importable. */
  link(name: string) {
    const link = this.path(`node_modules/${name}`);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(
      name === "srcd" ? REPO : path.join(REPO, "node_modules", name),
      link,
      "junction",
    );
  }

  /** Every file below a folder with its text, and every empty folder. */
  snapshot(folder = "dist") {
    const tree: Record<string, string> = {};
    if (!this.exists(folder)) return tree;
    for (const name of fs.readdirSync(this.path(folder), { recursive: true }).map(String).sort()) {
      const file = path.join(this.path(folder), name);
      const key = name.replaceAll(path.sep, "/");
      if (!fs.statSync(file).isDirectory()) tree[key] = fs.readFileSync(file, "utf8");
      else if (fs.readdirSync(file).length === 0) tree[`${key}/`] = "";
    }
    return tree;
  }

  /** Starts the command line. The process is killed when the current test ends. */
  start(...args: string[]) {
    return new Process([CLI, ...args], { cwd: this.root });
  }

  /** Runs the command line to its end. */
  srcd(...args: string[]) {
    return this.start(...args).finish();
  }

  /** Runs plain Node to its end. */
  node(...args: string[]) {
    return new Process(args, { cwd: this.root }).finish();
  }
}

/** A Node process, with what it has printed so far. */
export class Process {
  readonly child: ChildProcessWithoutNullStreams;
  /** The exit status, or null after a signal. */
  readonly exited: Promise<number | null>;
  stdout = "";
  stderr = "";
  /** The `--json` events from both streams. */
  readonly events: any[] = [];
  #taken = 0;

  constructor(args: string[], options: { cwd: string; env?: NodeJS.ProcessEnv; command?: string }) {
    const env = { ...process.env, FORCE_COLOR: undefined, NO_COLOR: undefined, ...options.env };
    this.child = spawn(options.command ?? process.execPath, args, { cwd: options.cwd, env });
    // Unheard, the error for a missing command would keep "close" from coming.
    this.child.on("error", (error) => (this.stderr += error.message));
    this.exited = new Promise((resolve) => this.child.on("close", resolve));
    for (const name of ["stdout", "stderr"] as const) {
      const input = this.child[name].setEncoding("utf8");
      input.on("data", (text) => (this[name] += text));
      createInterface({ input }).on("line", (line) => {
        if (line.startsWith('{"event":') && line.endsWith("}")) this.events.push(JSON.parse(line));
      });
    }
    onTestFinished(async () => void (await this.kill("SIGKILL")));
  }

  /** Waits for the next event of a kind, about `file` if given, and skips those before it. */
  next(event: string, file?: string): Promise<any> {
    return eventually(() => {
      const index = this.events.findIndex(
        (each, i) => i >= this.#taken && each.event === event && (!file || each.file === file),
      );
      if (index < 0) throw new Error(`No "${event}" event in:\n${this.stdout}\n${this.stderr}`);
      this.#taken = index + 1;
      return this.events[index];
    });
  }

  kill(signal: NodeJS.Signals = "SIGTERM") {
    this.child.kill(signal);
    return this.exited;
  }

  /** Closes standard input and waits for the end. */
  async finish() {
    this.child.stdin.end();
    const status = await this.exited;
    return { status, stdout: this.stdout, stderr: this.stderr, events: this.events };
  }
}
