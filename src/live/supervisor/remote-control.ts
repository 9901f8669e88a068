// Lets `srcd status`, `srcd restart` and the language server ask a session.
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import type { WatchStatus } from "../../control/protocol.js";
import type { ControlServer } from "../../control/server.js";
import { removeAfterKill } from "../../control/watch-folder.js";
import { absolute, realPath } from "../../project/paths.js";
import type { LiveEvent } from "../events.js";
import type { Launch } from "./run-process.js";
import type { LiveSession } from "./session.js";

const require = createRequire(import.meta.url);

/** The socket opens once the program is up. After a start this slow, the cost no longer shows. */
const OPEN_AFTER_MS = 1000;
/** How long `status` waits for a restart. A run may be waiting for a debugger to attach. */
const RESTART_MS = 30_000;
const RETRY_MS = 10;

export interface RemoteOptions {
  launch: Launch;
  root: string;
  /** Ends the watch. */
  stop(): void;
}

export class RemoteControl {
  readonly #session: LiveSession;
  readonly #options: RemoteOptions;
  readonly #timer: NodeJS.Timeout = setTimeout(() => this.#open(), OPEN_AFTER_MS);
  #server: ControlServer | undefined = undefined;
  #entry: string = "";
  #isClosed: boolean = false;

  constructor(session: LiveSession, options: RemoteOptions) {
    this.#session = session;
    this.#options = options;
    if (process.env["VSCODE_INSPECTOR_OPTIONS"]) removeAfterKill(options.launch.folder);
  }

  /** Call it after each event, and after each save. */
  notice(event?: LiveEvent): void {
    if (event?.event === "ready" || event?.event === "exit") this.#open();
    this.#server?.changed();
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#server?.close();
  }

  #open(): void {
    if (this.#server || this.#isClosed) return;
    const session = this.#session;
    const { launch, root, stop } = this.#options;
    const control = require("../../control/server.js") as typeof import("../../control/server.js");
    this.#entry = realPath(absolute(launch.program.entry));
    this.#server = new control.ControlServer({
      folder: launch.folder,
      root,
      entry: this.#entry,
      currentStatus: () => this.#status(),
      answers: {
        status: () => this.#settled(RESTART_MS),
        restart: () => (session.restart("a restart was asked for"), this.#settled(Infinity)),
        stop: () => (setImmediate(stop), null),
        forecast: (file, text) => session.forecast(file, text),
      },
      onFailure: (why) =>
        session.warn(root, `Editors and \`srcd status\` will not find this program: ${why}`),
    });
    // The folders of watches that were killed go here, if nothing has asked since.
    const find = require("../../control/find.js") as typeof import("../../control/find.js");
    void find.findWatches();
  }

  #status(): WatchStatus {
    const { root } = this.#options;
    return { ...this.#session.status, pid: process.pid, root, entry: this.#entry };
  }

  /** The status once the saves on disk are dealt with, and any restart is over. */
  async #settled(limitMs: number): Promise<WatchStatus> {
    await this.#session.catchUp();
    for (const end = performance.now() + limitMs; ; await sleep(RETRY_MS)) {
      const status = this.#status();
      const isRestarting = status.state === "starting" && status.reason !== undefined;
      if (!isRestarting || this.#isClosed || performance.now() > end) return status;
    }
  }
}
