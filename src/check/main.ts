// The checking process. TypeScript runs on another thread, or in a process below, so that this
// thread is free to end them the moment that srcd has gone.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { msSince } from "../daemon/events.js";
import { absolute } from "../project/paths.js";
import type { CheckOptions, CheckMessage, CheckResult } from "./protocol.js";
import { Solution } from "./solution.js";
import { CheckedFiles } from "./checked-files.js";
import { CheckWatch } from "./watch.js";

const options = JSON.parse(process.argv[2]!) as CheckOptions;
const scratch = absolute(mkdtempSync(absolute(tmpdir(), "srcd-check-")));
const solution = new Solution(options, scratch);
const send = (result: CheckResult): void => void process.send!(result, () => {});

function clearUp(): void {
  solution.stop();
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}

// The system closes the channel however srcd ends.
process.on("exit", clearUp).on("disconnect", () => process.exit());
if (!process.connected) process.exit();
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.once(signal, () => {
    clearUp();
    process.kill(process.pid, signal);
  });
}
// Sent to the process group, it is meant for the user's program.
if (process.platform !== "win32") process.on("SIGUSR2", () => {});

if (options.watch) {
  const watch = new CheckWatch(solution, options.poll, send);
  process.on("message", ({ saves }: CheckMessage) => watch.notice(saves));
} else {
  const start = performance.now();
  const { problems } = await solution.check(new CheckedFiles([]));
  send({ saves: 0, revision: 0, problems, ms: msSince(start) });
}
