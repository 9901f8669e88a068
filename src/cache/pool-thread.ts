// What every thread of a `Pool` does.
import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Host } from "../compiler/host.js";
import { createHost } from "../project/host.js";
import type { Project } from "../project/project.js";
import { Cache } from "./cache.js";
import { type Assignment, type Batch, Claim } from "./thread-pool.js";
import type { Store } from "./store.js";

/** `prepare` gives the function that compiles one file into the store. */
export async function servePool(
  prepare: (store: Store, host: Host, project: Project) => (file: string) => void,
): Promise<void> {
  const { project, delivery } = workerData as Assignment;
  const port = parentPort!;
  const store = (await Cache.open(true)).storeFor(project.root)!;
  const compile = prepare(store, createHost(project, delivery), project);
  const pending: { file: string; claims: Int32Array; index: number }[] = [];
  const accept = ({ files, claims }: Batch): void =>
    files.forEach((file, index) => pending.push({ file, claims, index }));

  port.on("message", (batch: Batch) => {
    for (accept(batch); pending.length > 0;) {
      for (let more; (more = receiveMessageOnPort(port));) accept(more.message as Batch);
      const { file, claims, index } = pending.pop()!;
      if (Atomics.compareExchange(claims, index, Claim.Free, Claim.Begun) !== Claim.Free) continue;
      try {
        compile(file);
      } finally {
        Atomics.store(claims, index, Claim.Stored);
        Atomics.notify(claims, index);
      }
    }
  });
}
