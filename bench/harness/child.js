import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/** Only catches a hang. */
export const PATIENCE_MS = 120_000;
/** Enough of a process's output to explain its failure. */
const LOG_LINES = 20;

const running = new Set();

export const stopAll = () => Promise.all([...running].map((child) => child.stop()));

/** A process, with the lines of both its output streams and the time at which each came. */
export class Child {
  #lines = [];
  #log = [];
  #wake = () => {};
  #hasEnded = false;

  constructor([command, ...args], { cwd, env, ipc = false }) {
    const stdio = ["pipe", "pipe", "pipe", ...(ipc ? ["ipc"] : [])];
    this.name = [command, ...args.slice(0, 8)].join(" ");
    this.process = spawn(command, args, { cwd, env: { ...process.env, ...env }, stdio });
    running.add(this);
    for (const input of [this.process.stdout, this.process.stderr]) {
      createInterface({ input }).on("line", (text) => this.#hear(text));
    }
    this.process.on("error", (error) => this.#hear(error.message));
    this.ended = new Promise((resolve) => {
      this.process.on("close", (status) => {
        this.#hasEnded = true;
        running.delete(this);
        resolve(status);
        this.#wake();
      });
    });
  }

  /** Drops the lines that have not been taken. */
  forget() {
    this.#lines = [];
  }

  /** Takes the first line that contains or matches `wanted`, waiting for it if need be. */
  async line(wanted) {
    const deadline = performance.now() + PATIENCE_MS;
    for (;;) {
      const index = this.#lines.findIndex(
        ({ text }) => wanted.test?.(text) ?? text.includes(wanted),
      );
      if (index >= 0) return this.#lines.splice(index, 1)[0];
      if (this.#hasEnded || performance.now() > deadline)
        throw this.failure(`never said ${wanted}`);
      await new Promise((resolve) => {
        const timer = setTimeout(resolve, PATIENCE_MS);
        this.#wake = () => resolve(clearTimeout(timer));
      });
    }
  }

  /** Waits for one of srcd's `--json` events. */
  async event(name) {
    return JSON.parse((await this.line(`{"event":"${name}"`)).text);
  }

  async succeeded() {
    const status = await this.ended;
    if (status !== 0) throw this.failure(`ended with status ${status}`);
  }

  stop() {
    this.process.kill();
    return this.ended;
  }

  failure(what) {
    return new Error(`${this.name} ${what}. Its last lines:\n${this.#log.join("\n")}`);
  }

  #hear(text) {
    this.#lines.push({ text, at: performance.now() });
    if (this.#log.push(text) > LOG_LINES) this.#log.shift();
    this.#wake();
  }
}
