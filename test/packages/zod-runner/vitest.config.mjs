// Vitest, set to transform nothing: Node itself imports each test, in one worker whose command
// comes from the environment. That lets the worker be a program under `srcd watch <entry>`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { BaseSequencer } from "vitest/node";
import { channel } from "./channel.mjs";

const { folder, args } = JSON.parse(process.env.ZOD_RUN);

function createPoolWorker({ env }) {
  const child = spawn(process.execPath, args, { env, stdio: ["pipe", "pipe", "inherit"] });
  const { events, send } = channel(child.stdout, child.stdin);
  const closed = once(child, "close");
  void closed.then(() => events.emit("exit"));
  return {
    name: "command",
    on: (event, listener) => events.on(event, listener),
    off: (event, listener) => events.off(event, listener),
    send,
    deserialize: (message) => message,
    start: async () => {},
    stop: async () => void (child.kill(), await closed),
  };
}

/** The files share one copy of zod and its global settings, so every run takes them in one order. */
class ByPath extends BaseSequencer {
  async sort(files) {
    // These leave zod's prototypes broken for whatever follows.
    const key = ({ moduleId }) => (moduleId.includes("/prototypes.test.") ? 1 : 0) + moduleId;
    return files.toSorted((a, b) => (key(a) < key(b) ? -1 : 1));
  }
}

export default {
  test: {
    dir: folder,
    pool: { name: "command", createPoolWorker },
    isolate: false,
    setupFiles: ["./reset.mjs"],
    maxWorkers: 1,
    sequence: { sequencer: ByPath },
    experimental: { viteModuleRunner: false, nodeLoader: false },
    cache: false,
    silent: true,
    // The limit only catches a hang.
    testTimeout: 120_000,
  },
};
