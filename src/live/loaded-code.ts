import { fileURLToPath } from "node:url";
import type { Files } from "../project/files.js";
import { isInPackage } from "../project/host.js";
import { absolute } from "../project/paths.js";
import { ConfigError, type Problem } from "../project/problems.js";
import { addressName } from "../runtime/address.js";
import { LiveFile } from "./live-file.js";
import { type FrameAnswer, type FramePosition, PATCH_URL, type Questions } from "./protocol.js";
import type { LiveSources } from "./sources.js";

/** All that one run of a program has loaded, and the answers to its questions about that. */
export class LoadedCode implements Questions {
  readonly files: Map<string, LiveFile> = new Map();
  /** The user's files that Node loads by itself, such as JSON and plain JavaScript. */
  readonly uncompiled: Set<string> = new Set();
  private readonly paths: string[] = [];
  private readonly sources: LiveSources;
  private readonly watched: Files;
  private readonly report: (problems: Problem[]) => void;

  constructor(sources: LiveSources, watched: Files, report: (problems: Problem[]) => void) {
    this.sources = sources;
    this.watched = watched;
    this.report = report;
  }

  resolve(specifier: string, importer: string, conditions: readonly string[]): string | null {
    try {
      const file = this.sources.imports.resolve(specifier, importer, conditions);
      // `require` loads JSON with no hook.
      if (file?.endsWith(".json")) this.follow(file);
      return file ?? null;
    } catch (error) {
      // Loading the importer reports it.
      if (error instanceof ConfigError) return null;
      throw error;
    }
  }

  load(path: string): ReturnType<Questions["load"]> {
    const known = this.files.get(path);
    if (known) return known.load();
    try {
      const [result] = this.sources.compile(path);
      if (!result) return this.follow(path);
      const { problems } = result;
      this.report(problems);
      if (problems.some(({ severity }) => severity === "error"))
        return { fault: "source", problems };
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      this.report(error.problems);
      return { fault: "configuration", problems: error.problems };
    }
    const file = new LiveFile(
      this.paths.push(path) - 1,
      this.sources.format(path),
      this.sources.version(path),
    );
    this.files.set(path, file);
    return file.load();
  }

  open(number: number): ReturnType<Questions["open"]> {
    const path = this.paths[number]!;
    return { ...this.files.get(path)!.table(true), ...this.homeOf(path) };
  }

  frames(positions: FramePosition[]): FrameAnswer[] {
    return positions.map(([name, line, column]) => {
      const [number, patch] = name.startsWith(PATCH_URL)
        ? name.slice(PATCH_URL.length).split(":").map(Number)
        : [];
      const path = number === undefined ? pathOf(name) : this.paths[number]!;
      const file = this.files.get(path);
      if (!file) return "foreign";
      const offset = (patch === undefined ? file.script : file.patches.get(patch))?.locate(
        line,
        column,
      );
      if (offset === "shell") return "hidden";
      const found = offset === undefined ? undefined : file.version.locate(offset);
      if (!found) return "unknown";
      const { fields } = found;
      const { from, root } = this.homeOf(path);
      const address = `${addressName((fields.generated ?? fields).file)}:${found.address}`;
      return { fields, path: absolute(root, fields.file), from, root, address };
    });
  }

  source(number: number, id: number, ofClass: boolean): string | null {
    return this.files.get(this.paths[number]!)?.sourceOf(id, ofClass) ?? null;
  }

  private homeOf(path: string): { module: string; from: string; root: string } {
    const { module, folder } = this.sources.home(path);
    return { module, from: path, root: folder };
  }

  private follow(path: string): null {
    if (!isInPackage(path) && this.watched.exists(path)) this.uncompiled.add(path);
    return null;
  }
}

function pathOf(name: string): string {
  return absolute(name.startsWith("file:") ? fileURLToPath(name) : name);
}
