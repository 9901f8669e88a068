// Cached code is run, so whoever can write to a cache can run code as the user. Windows keeps its
// permissions in lists that Node cannot read, and there every folder passes.
import { lstatSync, type Stats, statSync } from "node:fs";

const GROUP_WRITES = 0o020;
const OTHERS_WRITE = 0o002;
/** In such a folder, as in /tmp, only an entry's owner may replace it. */
const STICKY = 0o1000;

/**
 * Whether only those who could change the project at `root` could have written to the last of
 * `folders`. Each is inside the one before, and those that do not exist yet pass.
 */
export function isTrusted(folders: string[], root: string): boolean {
  const user = process.geteuid?.();
  if (user === undefined) return true;
  try {
    const project = statSync(root, { throwIfNoEntry: false });
    const isOwned = ({ uid }: Stats): boolean => uid === user || uid === 0 || uid === project?.uid;
    // Many systems give each user a group of their own, with the same number.
    const isOwnGroup = (gid: number): boolean =>
      (gid === user && gid === process.getegid?.()) ||
      (gid === project?.gid && (project.mode & GROUP_WRITES) !== 0);
    const isShared = ({ mode, gid }: Stats): boolean =>
      (mode & OTHERS_WRITE) !== 0 || ((mode & GROUP_WRITES) !== 0 && !isOwnGroup(gid));
    return folders.every((folder, index) => {
      const entry = lstatSync(folder, { throwIfNoEntry: false });
      if (!entry) return true;
      const stats = entry.isSymbolicLink() ? statSync(folder) : entry;
      // Another user could yet make the next folder, unless it is there already.
      const next = folders[index + 1];
      const protectsNext =
        stats.mode & STICKY && next && lstatSync(next, { throwIfNoEntry: false });
      return isOwned(entry) && isOwned(stats) && (!isShared(stats) || !!protectsNext);
    });
  } catch {
    return false;
  }
}
