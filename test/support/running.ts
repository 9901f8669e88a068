import { expect } from "vitest";
import { CLI, Process, Scratch, type Tree } from "./project.js";

export const FORMATS = ["module", "commonjs"] as const;

/** A project with a cache of its own, in its node_modules. */
export class Runnable extends Scratch {
  env: NodeJS.ProcessEnv = { SRCD_CACHE_DIR: undefined };
  cli = CLI;

  constructor(type: (typeof FORMATS)[number], tree: Tree, name?: string) {
    super({ "package.json": { name: "app", type }, "node_modules/.keep": "", ...tree }, name);
  }

  override start(...args: string[]) {
    return new Process([this.cli, ...args], { cwd: this.root, env: this.env });
  }

  override node(...args: string[]) {
    return new Process(args, { cwd: this.root, env: this.env }).finish();
  }

  /** What a program prints under `srcd run`. It must succeed, and print no error. */
  async run(...args: string[]) {
    return printed(await this.srcd("run", ...args));
  }
}

export function printed(result: { status: number | null; stdout: string; stderr: string }) {
  expect({ status: result.status, stderr: result.stderr }).toEqual({ status: 0, stderr: "" });
  return result.stdout.trimEnd();
}
