// TypeScript 6 and earlier. It takes seconds to start and to parse, so it stays, on a thread.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Tsc, TscResult } from "./tsc.js";

export class ThreadTsc implements Tsc {
  readonly #worker: Worker;

  constructor(folder: string) {
    this.#worker = new Worker(new URL("./worker.js", import.meta.url), { workerData: folder });
  }

  async run(name: string, args: string[]): Promise<TscResult> {
    this.#worker.postMessage({ name, args });
    const [result] = await once(this.#worker, "message");
    return result as TscResult;
  }

  stop(): void {
    void this.#worker.terminate();
  }
}
