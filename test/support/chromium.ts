import { existsSync } from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

/** The system's own Chromium, with nothing of it that goes to the network by itself. */
export function launchChromium() {
  const onPath = process.env
    .PATH!.split(path.delimiter)
    .map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM_PATH ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("Install chromium, or set CHROMIUM_PATH.");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return chromium.launch({ executablePath, args });
}
