import type { MethodTable } from "../compiler/exported.js";
import { type Host, resolutionKey } from "../compiler/host.js";
import { MethodIndex, methodTable } from "../compiler/method-index.js";
import { answer, type Question, type Surface, type Surfaces } from "../compiler/surface.js";

/** Asks a stored file's questions again, without the compiler, to tell if its output still holds. */
export class Answers {
  readonly #host: Host;
  readonly #surfaces: Surfaces;
  readonly #methods: MethodIndex;
  readonly #resolved = new Map<string, string | undefined>();

  constructor(host: Host, surfaceOf: Surfaces["surfaceOf"]) {
    this.#host = host;
    this.#methods = new MethodIndex(host, {
      given: () => [],
      isGiven: () => false,
      methodsOf: (file) => surfaceOf(file, false)?.methods ?? [],
    });
    this.#surfaces = {
      read: (file) => host.read(file),
      resolve: (specifier, importer) => this.resolve(specifier, importer),
      surfaceOf,
      library: (specifier, importer) => this.#methods.libraries?.surfaceOf(specifier, importer),
      runnablePath: (specifier, importer) => host.runnablePath?.(specifier, importer),
    };
  }

  hold(file: string, questions: [Question, string][]): boolean {
    let table: MethodTable | undefined;
    const surfaces = { ...this.#surfaces, methods: () => (table ??= this.#methodsFor(file)) };
    return questions.every(([question, known]) => answer(surfaces, file, question) === known);
  }

  /** Gets the surface of every file that the linker will ask about for this one's re-exports. */
  anticipate(file: string, { exports }: Surface): void {
    for (const [, each] of exports) {
      if (each.kind === "forward" && each.name !== "*")
        answer(this.#surfaces, file, ["type", each.specifier, each.name]);
    }
  }

  /**
   * Call it when a file has come, gone or changed. If only the text of one has, name it: the
   * project's other sources are then not searched for methods again.
   */
  forget(edited?: string): void {
    this.#resolved.clear();
    if (edited === undefined) return this.#methods.reset();
    const mayHave = this.#host.read(edited)?.includes("callerSrc");
    // Whether the project lists a file that did not mention it before is for the host to say.
    if (mayHave && !this.#methods.isListed(edited)) return this.#methods.reset();
    this.#methods.set(edited, (mayHave && this.#surfaces.surfaceOf(edited, false)?.methods) || []);
  }

  /** A file sees its own methods even if the project does not list it. */
  #methodsFor(file: string): MethodTable {
    const { table } = this.#methods;
    if (this.#methods.isListed(file)) return table;
    const own = this.#surfaces.surfaceOf(file, false)?.methods ?? [];
    return own.length === 0 ? table : methodTable([...this.#methods.all, ...own]);
  }

  resolve(specifier: string, importer: string): string | undefined {
    const key = resolutionKey(specifier, importer);
    if (!this.#resolved.has(key)) this.#resolved.set(key, this.#host.resolve(specifier, importer));
    return this.#resolved.get(key);
  }
}
