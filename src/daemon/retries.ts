// Windows refuses to replace or delete a file that another process has open, as a virus scanner or
// an indexer does for a moment after each write. So do its disks when Linux mounts them.
import { codeOf, kindOf } from "../project/files.js";

const HELD = new Set(["EPERM", "EBUSY", "EACCES"]);

/** Longer than a scan of a large file, and short enough that a real refusal is soon reported. */
const PATIENCE_MS = 4000;
const LONGEST_PAUSE_MS = 100;

/** Files that were waited for in vain. While there is one, waiting would only stall every write. */
const refused = new Set<string>();

/** Replaces or deletes a file by `action`, once no other process holds it. */
export function withRetries(path: string, action: () => void): void {
  const end = performance.now() + PATIENCE_MS;
  for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      action();
      refused.delete(path);
      return;
    } catch (error) {
      if (!HELD.has(codeOf(error)) || kindOf(path) === "folder") throw error;
      if (performance.now() > end) refused.add(path);
      if (refused.size > 0) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
}
