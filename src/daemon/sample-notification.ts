// V8 compiles chokidar's code for a notification when the first one arrives, which adds a quarter
// to the time of the first save. So srcd causes one itself, in a temporary folder.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { absolute } from "../project/paths.js";
import { FolderEvents, type FolderListener } from "./folder-events.js";

/** Time enough to start a watch, or for its notification to arrive. Nothing depends on either. */
const PAUSE_MS = 10;

/** Resolves when the folder is gone again. */
export async function hearSampleNotification(): Promise<void> {
  const ignore = (): void => {};
  const listener: FolderListener = {
    wants: () => false,
    entry: ignore,
    missed: ignore,
    lost: ignore,
    failed: ignore,
  };
  const folder = absolute(mkdtempSync(absolute(tmpdir(), "srcd-sample-")));
  const events = new FolderEvents(listener, false);
  try {
    events.addRoot(folder);
    await sleep(PAUSE_MS);
    writeFileSync(`${folder}/sample.ts`, "\n");
    await sleep(PAUSE_MS);
  } finally {
    await events.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
