import type { Host } from "../compiler/host.js";
import { answer, type Question, type Surfaces } from "../compiler/surface.js";
import { folderOf } from "../project/paths.js";

/** Asks a stored file's questions again, without the compiler, to tell if its output still holds. */
export class Answers {
  readonly #host: Host;
  readonly #surfaces: Surfaces;
  readonly #resolved = new Map<string, string | undefined>();

  constructor(host: Host, surfaceOf: Surfaces["surfaceOf"]) {
    this.#host = host;
    this.#surfaces = {
      read: (file) => host.read(file),
      resolve: (specifier, importer) => this.#resolve(specifier, importer),
      surfaceOf,
    };
  }

  hold(file: string, questions: [Question, string][]): boolean {
    return questions.every(([question, known]) => answer(this.#surfaces, file, question) === known);
  }

  /** Call it when a file has come, gone or changed. */
  forget(): void {
    this.#resolved.clear();
  }

  #resolve(specifier: string, importer: string): string | undefined {
    // What a relative specifier means turns only on the folder, so neighbours share the answer.
    const key = `${specifier.startsWith(".") ? folderOf(importer) : importer}\0${specifier}`;
    if (!this.#resolved.has(key)) this.#resolved.set(key, this.#host.resolve(specifier, importer));
    return this.#resolved.get(key);
  }
}
