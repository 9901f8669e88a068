import fs from "node:fs";
import { readContents } from "../project/files.js";
import { absolute, isWithin, relative } from "../project/paths.js";
import type { Project } from "../project/project.js";
import { guardWrite, removeFile, replaceFiles } from "./atomic.js";

const HEADER = "srcd outputs, version 1";

/**
 * The files in `outDir` that srcd wrote for one project, and so may delete.
 *
 * On disk it is a header and one quoted path a line. A path is appended before its file is written
 * and dropped after its file is deleted, so a kill at any moment leaves no output unlisted. `settle`
 * sorts the list, which makes it the same however it came about.
 */
export class OutputList {
  readonly file: string;
  readonly #outDir: string;
  readonly #paths = new Set<string>();
  #appendable: boolean;
  #settled: boolean;

  constructor(project: Project) {
    this.#outDir = project.outDir;
    this.file = absolute(project.outDir, nameFor(project));
    const text = readContents(this.file)?.text ?? "";
    const [header, ...lines] = text.split(/\r?\n/);
    // A list in an unknown format is as good as none: nothing in it is deleted.
    this.#appendable = header === HEADER;
    for (const line of this.#appendable ? lines : []) {
      const path = absolute(this.#outDir, parseLine(line));
      if (path !== this.#outDir && isWithin(this.#outDir, path)) this.#paths.add(path);
    }
    this.#settled = text === this.#text();
  }

  get paths(): ReadonlySet<string> {
    return this.#paths;
  }

  /** Call it before writing. It also brings back a manifest that someone has deleted. */
  add(paths: string[]): void {
    if (!this.#appendable || !fs.existsSync(this.file)) {
      replaceFiles([[this.file, [`${HEADER}\n`, this.#lines([...this.#paths])]]]);
      this.#appendable = true;
      this.#settled = false;
    }
    const fresh = paths.filter((path) => !this.#paths.has(path));
    if (fresh.length === 0) return;
    this.#settled = false;
    // The leading line break ends any line that a full disk cut short.
    guardWrite(this.file, () => fs.appendFileSync(this.file, `\n${this.#lines(fresh)}`));
    for (const path of fresh) this.#paths.add(path);
  }

  drop(path: string): void {
    if (this.#paths.delete(path)) this.#settled = false;
  }

  settle(): void {
    if (this.#settled) return;
    if (this.#paths.size > 0) replaceFiles([[this.file, [this.#text()]]]);
    else removeFile(this.file);
    this.#settled = true;
  }

  #text(): string {
    return this.#paths.size > 0 ? `${HEADER}\n${this.#lines([...this.#paths].toSorted())}` : "";
  }

  #lines(paths: string[]): string {
    return paths.map((path) => `${JSON.stringify(relative(this.#outDir, path))}\n`).join("");
  }
}

/** Projects that share an `outDir` keep separate lists, or each would delete the other's files. */
function nameFor({ outDir, configFile, root }: Project): string {
  const owner = relative(outDir, configFile ?? absolute(root, "tsconfig.json"));
  if (owner === "../tsconfig.json") return ".srcd-outputs";
  // Few projects get here, and the rest need not wait for it to load.
  const { createHash } = process.getBuiltinModule("node:crypto");
  return `.srcd-outputs-${createHash("sha256").update(owner).digest("hex").slice(0, 8)}`;
}

function parseLine(line: string): string {
  try {
    return line.startsWith('"') ? (JSON.parse(line) as string) : "";
  } catch {
    return "";
  }
}
