import { Cache } from "../cache/cache.js";
import type { Checker } from "../check/checker.js";
import { RemoteControl } from "../live/supervisor/remote-control.js";
import type { Launch } from "../live/supervisor/run-process.js";
import { type LiveOptions, LiveSession } from "../live/supervisor/session.js";
import { folderOf } from "../project/paths.js";
import type { Exit } from "../run/child.js";
import { loadOwnModule } from "../run/own-module.js";
import { catchSignals } from "../run/signals.js";
import type { Invocation } from "./invocation.js";
import { tuneForCompiling } from "./engine.js";
import { liveReporter } from "./live-reporter.js";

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
  let remote: RemoteControl | undefined;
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
      remote?.notice(event);
      if (!options.check || (event.event !== "ready" && event.event !== "exit")) return;
      // With `import()`, a save could `require` one of its modules while that is half loaded.
      const url = new URL("./checking.js", import.meta.url).href;
      checking ??= loadOwnModule<typeof import("./checking.js")>(url).then(({ startChecker }) =>
        startChecker({ configFile, poll, watch: true, declarations: false }, root, report),
      );
    },
    afterSave() {
      remote?.notice();
      void checking?.then((checker) => checker.changed());
    },
  });
  // The program may die of Ctrl-C before `catchSignals` has found out who else got it.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    process.once(signal, () => session.expectClose());
  let releaseSignals!: () => Promise<void>;
  const exit = await new Promise<Exit | undefined>((resolve) => {
    let isClosing = false;
    const onSignal = (signal: NodeJS.Signals, reachedGroup: boolean): void => {
      if (isClosing || signal.startsWith("SIGUSR"))
        return void (reachedGroup || session.signal(signal));
      isClosing = true;
      resolve(session.close(reachedGroup ? null : signal));
    };
    releaseSignals = catchSignals(onSignal);
    const stop = (): void => void (isClosing || onSignal("SIGTERM", false));
    remote = new RemoteControl(session, { launch, root, stop });
  });
  remote?.close();
  await Promise.all([releaseSignals(), (await checking)?.close()]);
  return exit;
}
