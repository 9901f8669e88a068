// Saves to a watched project, timed by one observer of the disk whichever tool is watching.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { assertCompiled } from "../inputs/editor.js";
import { PATIENCE_MS } from "./child.js";
import { released, srcd, tsc6, tsc7 } from "./commands.js";
import { outputOf } from "./project.js";
import { RELEASED } from "./released.js";

/** Before each save, so that the last tool has gone idle and no debounce joins two saves. */
export const PAUSE_MS = 50;

const tscWatcher = (tsc) => ({
  command: tsc("--watch", "--preserveWatchOutput"),
  started: (child) => child.line("Watching for file changes"),
  finished: (child) => child.line("Watching for file changes"),
});

const srcdWatcher = (command) => ({
  command: command("watch", "--json"),
  started: async (child) => assert.equal((await child.event("ready")).errors, 0),
  finished: async (child, step) => assertCompiled((await child.event("update")).compiled, step),
});

const WATCHERS = {
  srcd: srcdWatcher(srcd),
  [RELEASED]: srcdWatcher(released),
  "tsc 7": tscWatcher(tsc7),
  "tsc 6": tscWatcher(tsc6),
};

/** Resolves once the tool's first build is done. */
export async function startWatcher(tool, project) {
  const { command, started, finished } = WATCHERS[tool];
  const child = project.start(command);
  await started(child);
  return {
    stop: () => child.stop(),
    async save(file, step) {
      await sleep(PAUSE_MS);
      const ms = await timeSave(project, file, step);
      await finished(child, step);
      return ms;
    },
  };
}

/** From the start of the write until both the new code and the new map can be read whole. */
function timeSave(project, file, { text, marker }) {
  const code = project.path(outputOf(file));
  const oldMap = fs.readFileSync(`${code}.map`);
  const awaited = new Map([
    [code, (bytes) => bytes.includes(marker) && bytes.lastIndexOf("sourceMappingURL") >= 0],
    [`${code}.map`, (bytes) => !bytes.equals(oldMap) && bytes.subarray(-2).includes("}")],
  ]);
  const bytes = Buffer.from(text);
  const folder = path.dirname(code);
  const observer = fs.watch(folder);
  const timer = setTimeout(
    () => observer.emit("error", new Error(`${marker} never reached ${code}`)),
    PATIENCE_MS,
  );
  return new Promise((resolve, reject) => {
    observer.on("error", reject).on("change", (_, name) => {
      const changed = path.join(folder, name);
      if (awaited.get(changed)?.(fs.readFileSync(changed))) awaited.delete(changed);
      if (awaited.size === 0) resolve(performance.now() - start);
    });
    const start = performance.now();
    fs.writeFileSync(project.path(file), bytes);
  }).finally(() => {
    clearTimeout(timer);
    observer.close();
  });
}
