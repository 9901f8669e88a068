// Finds the user's watches by their temporary folders, and removes the folders of those that were killed.
import { lstat, readdir, readFile, rm } from "node:fs/promises";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { exists } from "../run/parent.js";
import type { WatchRecord } from "./protocol.js";
import { ownerOf, RECORD_FILE } from "./watch-folder.js";

/** A watch writes its record soon after it has made its folder. One that takes longer has failed to. */
const RECORD_MS = 3000;

const GROUP_AND_OTHERS = 0o077;

export interface FoundWatches {
  watches: WatchRecord[];
  /** Whether some watch is too new to have said which project it is in. */
  isIncomplete: boolean;
}

export async function findWatches(): Promise<FoundWatches> {
  const found: FoundWatches = { watches: [], isIncomplete: false };
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const pid = ownerOf(name);
    if (pid === undefined) continue;
    const folder = join(tmpdir(), name);
    const stats = await lstat(folder).catch(() => undefined);
    // Anyone can make a folder with such a name. Windows gives each user a temporary folder.
    const user = process.geteuid?.();
    const isPrivate = stats && stats.uid === user && (stats.mode & GROUP_AND_OTHERS) === 0;
    if (!stats?.isDirectory() || (user !== undefined && !isPrivate)) continue;

    const record = await readRecord(folder);
    const isNew = !record && Date.now() - stats.mtimeMs < RECORD_MS;
    // The number of a process in another container means nothing here, so its socket decides.
    if (exists(pid) || (record && (await isListening(record.address)))) {
      if (record) found.watches.push(record);
      found.isIncomplete ||= isNew;
    } else if (!isNew) await rm(folder, { recursive: true, force: true }).catch(() => {});
  }
  found.watches.sort((a, b) => a.entry.localeCompare(b.entry) || a.pid - b.pid);
  return found;
}

async function readRecord(folder: string): Promise<WatchRecord | undefined> {
  try {
    return JSON.parse(await readFile(join(folder, RECORD_FILE), "utf8")) as WatchRecord;
  } catch {
    return undefined;
  }
}

function isListening(address: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(address, () => (socket.destroy(), resolve(true)));
    socket.on("error", () => resolve(false));
  });
}
