// Workers and forked processes get no patches. Each notes the files that it loads, so that an edit
// to one of those restarts the program. A file reaches them all, where a pipe would not be inherited.
import { appendFileSync } from "node:fs";
import { readContents } from "../project/files.js";
import { isInPackage } from "../project/host.js";
import type { Provider } from "./provider.js";

export function noting(provider: Provider, notes: string): Provider {
  return {
    resolve: (...args) => provider.resolve(...args),
    load(file) {
      try {
        if (!isInPackage(file)) appendFileSync(notes, `${JSON.stringify(file)}\n`);
      } catch {
        // srcd has gone, and this process was meant to outlive it.
      }
      return provider.load(file);
    },
  };
}

export function readNotes(notes: string): Set<string> {
  const lines = (readContents(notes)?.text ?? "").split("\n");
  // The last line is empty, or still being written.
  return new Set(lines.slice(0, -1).map((line) => JSON.parse(line) as string));
}
