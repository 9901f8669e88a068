// A process that waits is the program's next run. It loads all that it can without anyone being able
// to tell, and ends on the spot if anything that it loads is about to have an effect.
import Module, { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type { Preparation } from "../pipes.js";
import { ask } from "./ask.js";
import type { Observer } from "./outside.js";

export class Waiting implements Observer {
  readonly #paths: Set<string> = new Set();

  effect(): void {
    process.kill(process.pid, "SIGKILL");
  }

  read(path: string): void {
    this.#paths.add(path);
  }

  /** Returns when the program is to run. */
  async wait(): Promise<void> {
    const { emitWarning, uptime } = process;
    const warnings: unknown[][] = [];
    process.emitWarning = (...args: unknown[]) => void warnings.push(args);
    try {
      await load(ask("prepare"));
      ask("wait", [...this.#paths, ...Object.keys(createRequire(import.meta.url).cache)]);
    } catch {
      // The run that takes its place will meet the same fault, and show it.
      this.effect();
    }
    const waited = uptime();
    process.uptime = () => uptime() - waited;
    process.emitWarning = emitWarning;
    for (const args of warnings) Reflect.apply(emitWarning, process, args);
  }
}

async function load({ packages, main, link }: Preparation): Promise<void> {
  // A package keeps the `require.main` of the time when it loaded.
  if (main !== undefined) process.mainModule = standInFor(resolve(main));
  for (const each of packages) {
    if ("url" in each) await import(each.url);
    else createRequire(each.importer)(each.specifier);
  }
  Reflect.deleteProperty(process, "mainModule");
  if (link === undefined) return;
  await import(link).catch((error: unknown) => {
    if (error !== null) throw error;
  });
}

function standInFor(filename: string): Module {
  const loader = Module as unknown as { _nodeModulePaths(folder: string): string[] };
  return Object.assign(new Module(filename), {
    id: ".",
    filename,
    paths: loader._nodeModulePaths(dirname(filename)),
  });
}
