// Each watch has a temporary folder that only its user may enter. It holds the watch's sockets, and
// the record by which others find it.
import { spawn } from "node:child_process";
import { mkdtempSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const RECORD_FILE = "watch.json";

export function makeWatchFolder(): string {
  return mkdtempSync(join(tmpdir(), `srcd-live-${process.pid}-`));
}

/** The process that a folder of this name belongs to, if it is a watch's. */
export function ownerOf(name: string): number | undefined {
  const pid = /^srcd-live-(\d+)-\w{6}$/.exec(name)?.[1];
  return pid === undefined ? undefined : Number(pid);
}

/**
 * For a debugger whose Stop button kills srcd and all its descendants. A shell that is no longer
 * one of them waits for srcd's end of a pipe to close, and then removes the folder.
 */
export function removeAfterKill(folder: string): void {
  if (process.platform === "win32") return;
  const script = `(read -r line <&3; rm -rf -- "$0") &`;
  // Node closes a child's standard input when the child ends, but leaves other pipes open.
  const shell = spawn("/bin/sh", ["-c", script, folder], {
    stdio: ["ignore", "ignore", "ignore", "pipe"],
    detached: true,
    env: { PATH: process.env["PATH"] },
  });
  shell.on("error", () => {}).unref();
  (shell.stdio[3] as Socket | undefined)?.on("error", () => {}).unref();
}
