import { Answers } from "../../cache/answers.js";
import type { Compiler } from "../../compiler/compiler.js";
import type { Host } from "../../compiler/host.js";
import type { Question, Surface } from "../../compiler/surface.js";
import type { Version } from "../code/version.js";
import type { Versions } from "./versions.js";

/** A file as it is on disk. */
export interface SavedFile {
  goodText: string | undefined;
  surface: Surface | undefined;
  questions: [Question, string][];
}

/**
 * Compiles text that has not been saved. It has a compiler of its own, so that nothing here reaches
 * a real save or the cache. That holds only the file which was asked about last.
 */
export class UnsavedCode {
  readonly #compiler: Compiler;
  readonly #host: Host;
  readonly #versions: Versions;
  readonly #savedFile: (name: string) => SavedFile | undefined;
  #held: string | undefined = undefined;
  #epoch: number = 0;

  constructor(
    compiler: Compiler,
    host: Host,
    versions: Versions,
    savedFile: (name: string) => SavedFile | undefined,
  ) {
    this.#compiler = compiler;
    this.#host = host;
    this.#versions = versions;
    this.#savedFile = savedFile;
  }

  /**
   * The versions that saving this text would make: its own, then those of the `others` that depend
   * on it. Nothing if one has an error. `epoch` differs whenever another file's exports may.
   */
  compile(name: string, text: string, others: string[], epoch: number): Version[] | undefined {
    const compiler = this.#compiler;
    if (this.#held !== undefined && this.#held !== name) compiler.remove(this.#held);
    if (epoch !== this.#epoch) compiler.refresh();
    this.#held = name;
    this.#epoch = epoch;
    const own = this.#versionOf(name, text);
    if (!own) return undefined;

    const surface = compiler.surface(name);
    if (JSON.stringify(surface) === JSON.stringify(this.#savedFile(name)?.surface)) return [own];
    const answers = new Answers(this.#host, (file) =>
      file === name ? surface : this.#savedFile(file)?.surface,
    );
    const versions = [own];
    for (const other of others) {
      const saved = other === name ? undefined : this.#savedFile(other);
      if (saved?.goodText === undefined || answers.hold(other, saved.questions)) continue;
      const version = this.#versionOf(other, saved.goodText);
      compiler.remove(other);
      if (!version) return undefined;
      versions.push(version);
    }
    return versions;
  }

  #versionOf(name: string, text: string): Version | undefined {
    const { diagnostics } = this.#compiler.update(name, text);
    if (diagnostics.some(({ severity }) => severity === "error")) return undefined;
    return this.#versions.fromCompiler(this.#compiler, name, text);
  }
}
