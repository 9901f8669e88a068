// What `srcd status` and `srcd restart` have in common.
import { setTimeout as sleep } from "node:timers/promises";
import { ControlClient, WatchGone } from "../control/client.js";
import { findWatches } from "../control/find.js";
import type { WatchStatus, WatchRecord } from "../control/protocol.js";
import { isFile } from "../project/files.js";
import { locateConfig } from "../project/load.js";
import { absolute, folderOf, isWithin, realPath } from "../project/paths.js";
import type { Invocation } from "./invocation.js";
import { statusEvent, statusText } from "./status-text.js";

const RETRY_MS = 25;

/** Asks each watch of the project, or those of one entry, and prints their answers. */
export async function askWatches(
  { options, operands: [entry] }: Invocation,
  request: "status" | "restart",
): Promise<WatchStatus[]> {
  const configFile = locateConfig(options.project);
  const root = folderOf(configFile);
  // Without a tsconfig, a watch's root is the folder that it was started in.
  const isLoose = !isFile(configFile);
  const isWanted = (watch: WatchRecord): boolean =>
    entry === undefined
      ? watch.root === root || (isLoose && isWithin(watch.root, root))
      : watch.entry === realPath(absolute(entry));

  let found = await findWatches();
  while (found.isIncomplete && !found.watches.some(isWanted)) {
    await sleep(RETRY_MS);
    found = await findWatches();
  }
  const answers = await Promise.all(
    found.watches.filter(isWanted).map((each) => ask(each, request)),
  );
  const statuses = answers.filter((status) => status !== undefined);
  for (const status of statuses)
    process.stdout.write(
      `${options.json ? JSON.stringify(statusEvent(status)) : statusText(status)}\n`,
    );
  if (statuses.length === 0) {
    const subject = entry === undefined ? "in this project" : "for that entry";
    process.stderr.write(`srcd: No \`srcd watch <entry>\` is running ${subject}.\n`);
  }
  return statuses;
}

async function ask(
  watch: WatchRecord,
  request: "status" | "restart",
): Promise<WatchStatus | undefined> {
  const client = new ControlClient(watch);
  try {
    return await client.ask(request);
  } catch (error) {
    if (error instanceof WatchGone) return undefined;
    throw error;
  } finally {
    client.close();
  }
}
