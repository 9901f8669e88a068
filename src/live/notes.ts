// Workers and forked processes get no patches. Each notes the files that it loads, so that an edit
// to one of those restarts the program. A file reaches them all, where a pipe would not be inherited.
import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readContents } from "../project/files.js";
import { isInPackage } from "../project/host.js";
import type { Provider } from "../run/provider.js";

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

export class Notes {
  private readonly folder: string = mkdtempSync(join(tmpdir(), "srcd-live-"));
  readonly path: string = join(this.folder, "loaded");

  read(): Set<string> {
    const lines = (readContents(this.path)?.text ?? "").split("\n");
    // The last line is empty, or still being written.
    return new Set(lines.slice(0, -1).map((line) => JSON.parse(line) as string));
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
