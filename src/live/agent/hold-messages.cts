// Runs first in a cluster worker, before its event loop turns. Node keeps a child's messages until
// someone listens for them, but `cluster` listens from the start. So messages that came while
// srcd's hooks were loading would be lost, where plain Node would have run the program first.
import cluster = require("node:cluster");

const { worker } = cluster as unknown as { worker?: NodeJS.EventEmitter };
const emitters: NodeJS.EventEmitter[] = worker ? [process, worker] : [];
const held = worker ? (process.rawListeners("message" as never) as (() => void)[]) : [];

function onNewListener(event: string): void {
  if (event !== "message") return;
  for (const each of emitters) each.off("newListener", onNewListener);
  for (const listener of held) process.on("message", listener);
}

for (const listener of held) process.off("message", listener);
for (const each of emitters) each.on("newListener", onNewListener);
