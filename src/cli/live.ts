import type { LiveEvent } from "../live/events.js";
import { LiveSession } from "../live/session.js";
import { locateConfig } from "../project/load.js";
import { absolute, folderOf, realPath, relative } from "../project/paths.js";
import { mirrorExit } from "../run/child.js";
import { catchSignals } from "../run/signals.js";
import { loadHasher } from "../syntax/hash.js";
import { type Invocation, UsageError } from "./arguments.js";
import { programOf } from "./program.js";
import { createReporter } from "./reporter.js";
import { Status } from "./status.js";
import { painterFor, printable } from "./terminal.js";

/** `srcd watch <entry>`. Runs until a signal, and leaves standard input and output to the program. */
export async function run(invocation: Invocation): Promise<number> {
  const { project, json, poll, restart, outDir } = invocation.options;
  if (outDir !== undefined) throw new UsageError("With an entry, nothing is written to --outDir.");
  const program = programOf(invocation);
  const configFile = locateConfig(project);
  const chosen = project === undefined ? undefined : configFile;
  const preload = new URL("./live-preload.js", import.meta.url);
  if (chosen) preload.searchParams.set("project", chosen);
  if (json) preload.searchParams.set("json", "");

  await loadHasher();
  const root = folderOf(configFile);
  const emit = liveReporter(root, json);
  const session = new LiveSession({
    program,
    preload,
    root,
    project: chosen,
    poll,
    alwaysRestart: restart,
    emit,
  });
  let releaseSignals!: () => Promise<void>;
  const exit = await new Promise<Awaited<ReturnType<LiveSession["close"]>>>((resolve) => {
    let isClosing = false;
    releaseSignals = catchSignals((signal, reachedGroup) => {
      if (isClosing || signal.startsWith("SIGUSR"))
        return void (reachedGroup || session.signal(signal));
      isClosing = true;
      resolve(session.close(reachedGroup ? null : signal));
    });
  });
  await releaseSignals();
  return exit ? mirrorExit(exit) : Status.ok;
}

function liveReporter(root: string, json: boolean | undefined): (event: LiveEvent) => void {
  const { stderr } = process;
  if (json) return (event) => void stderr.write(`${JSON.stringify(event)}\n`);
  const report = createReporter({ json, root, stream: stderr });
  const say = (text: string): void =>
    void stderr.write(`${painterFor(stderr)("dim", "srcd:")} ${printable(text)}\n`);
  const cwd = realPath(process.cwd());
  return (event) => {
    if (event.event === "patch") {
      const what = event.functions.join(", ") || "positions only";
      say(`patched ${relative(cwd, absolute(root, event.file))}: ${what}`);
    } else if (event.event === "restart") {
      say(`restarting: ${event.reason}`);
    } else if (event.event === "exit") {
      const how = event.signal ? `on ${event.signal}` : `with status ${event.code}`;
      say(`the program ended ${how}, and runs again at the next save`);
    } else if (event.event === "error" || event.event === "warning") {
      report(event);
    }
  };
}
