import { Cache } from "../cache/cache.js";
import type { Checker } from "../check/checker.js";
import type { CheckEvent } from "../check/events.js";
import type { LiveEvent } from "../live/events.js";
import type { Launch } from "../live/supervisor/running.js";
import { type LiveOptions, LiveSession } from "../live/supervisor/session.js";
import { absolute, folderOf, realPath, relative } from "../project/paths.js";
import type { Exit } from "../run/child.js";
import { catchSignals } from "../run/signals.js";
import type { Invocation } from "./invocation.js";
import { tuneForCompiling } from "./engine.js";
import { createReporter } from "../report/reporter.js";
import { painterFor, printable } from "../report/terminal.js";

/** Looks after a program that has just been started, until a signal. Tells how that ended it. */
export async function supervise(
  options: Invocation["options"],
  configFile: string,
  launch: Launch,
  first: LiveOptions["first"],
): Promise<Exit | undefined> {
  const { json, poll, include = [], exclude = [] } = options;
  tuneForCompiling();
  const root = folderOf(configFile);
  const report = liveReporter(root, json);
  let checking: Promise<Checker> | undefined;
  const session = new LiveSession({
    launch,
    first,
    cache: await Cache.open(!options["no-cache"]),
    root,
    project: options.project === undefined ? undefined : configFile,
    poll,
    isCommonJs: options.module !== undefined,
    preloads: !options["no-preload"],
    alwaysRestart: options.restart,
    include,
    exclude,
    emit(event) {
      report(event);
      if (!options.check || (event.event !== "ready" && event.event !== "exit")) return;
      checking ??= import("./checking.js").then(({ startChecker }) =>
        startChecker({ configFile, poll, watch: true, declarations: false }, root, report),
      );
    },
    afterSave: () => void checking?.then((checker) => checker.changed()),
  });
  // The program may die of Ctrl-C before `catchSignals` has found out who else got it.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    process.once(signal, () => session.windDown());
  let releaseSignals!: () => Promise<void>;
  const exit = await new Promise<Exit | undefined>((resolve) => {
    let isClosing = false;
    releaseSignals = catchSignals((signal, reachedGroup) => {
      if (isClosing || signal.startsWith("SIGUSR"))
        return void (reachedGroup || session.signal(signal));
      isClosing = true;
      resolve(session.close(reachedGroup ? null : signal));
    });
  });
  await Promise.all([releaseSignals(), (await checking)?.close()]);
  return exit;
}

function liveReporter(
  root: string,
  json: boolean | undefined,
): (event: LiveEvent | CheckEvent) => void {
  const { stderr } = process;
  if (json) return (event) => void stderr.write(`${JSON.stringify(event)}\n`);
  const report = createReporter({ json, root, stream: stderr });
  const paint = painterFor(stderr);
  const say = (text: string): void => void stderr.write(`${paint("dim", "srcd:")} ${text}\n`);
  const cwd = realPath(process.cwd());
  const path = (file: string): string => printable(relative(cwd, absolute(root, file)));
  return (event) => {
    switch (event.event) {
      case "patch":
        return say(
          `patched ${path(event.file)}: ${printable(event.functions.join(", ")) || "positions only"}`,
        );
      case "ran":
        return say(`ran ${printable(event.functions.join(", "))}`);
      case "kept":
        return say(`${paint("yellow", "kept")}: ${printable(event.reason)}`);
      case "waiting":
        return say(`the save of ${path(event.file)} waits: ${printable(event.reason)}`);
      case "restart":
        return say(`restarting: ${printable(event.reason)}`);
      case "exit": {
        const how = event.signal ? `on ${event.signal}` : `with status ${event.code}`;
        return say(`the program ended ${how}, and runs again at the next save`);
      }
      case "check":
      case "error":
      case "warning":
        return report(event);
    }
  };
}
