import type { Method } from "../codegen/body.js";
import { hash } from "../syntax/text/hash.js";
import { type Host, resolutionKey } from "./host.js";
import { MethodIndex } from "./method-index.js";
import { mayForward, ExportScanner } from "./export-scanner.js";
import { answer, type Question, type Surface, type Surfaces } from "./surface.js";

/** Where the index gets a file's surface. */
export interface SurfaceReader {
  /** Whether the compiler was given this file. */
  holds(file: string): boolean;
  files(): Iterable<string>;
  /** `methods` and `held` are for a file that the compiler holds. */
  methods(file: string): Method[];
  held(file: string): Surface | undefined;
  /** For a file that the compiler does not hold. */
  ofText(file: string, text: string): Surface | undefined;
}

/** A file that was read from the host, and parsed only if a question needed that. */
interface Peeked {
  hash: bigint | undefined;
  mayTakeLocations: boolean;
  surface?: { value: Surface | undefined };
}

/**
 * Answers each file's questions about the others, and remembers which files each answer read, so
 * that a change reaches just the files that it may affect.
 */
export class SignatureIndex {
  readonly #host: Host;
  readonly #reader: SurfaceReader;
  readonly #scanner: ExportScanner;
  readonly #methods: MethodIndex;
  readonly #answers: Map<string, Map<string, string>> = new Map();
  /**
   * For each file that was read, or looked for and missing, the files whose answers depend on it.
   */
  readonly #askers: Map<string, Set<string>> = new Map();
  /** For each file that was looked for, the keys in `resolved` that did so. */
  readonly #seekers: Map<string, Set<string>> = new Map();
  readonly #peeked: Map<string, Peeked> = new Map();
  readonly #resolved: Map<string, { file: string | undefined; tried: string[] }> = new Map();

  constructor(host: Host, reader: SurfaceReader) {
    this.#host = host;
    this.#reader = reader;
    this.#methods = new MethodIndex(host, {
      given: () => reader.files(),
      isGiven: (file) => reader.holds(file),
      methodsOf: (file) =>
        reader.holds(file) ? reader.methods(file) : (this.#surfaceOf(file, false)?.methods ?? []),
    });
    this.#scanner = new ExportScanner({
      read: (file) => host.read(file),
      resolve: (specifier, importer) => this.#resolve(specifier, importer).file,
      held: (file) => reader.holds(file) && (reader.held(file) ?? { exports: [], stars: [] }),
    });
  }

  ask(asker: string, question: Question): string {
    let answers = this.#answers.get(asker);
    if (!answers) this.#answers.set(asker, (answers = new Map()));
    const key = question.join("\0");
    let known = answers.get(key);
    if (known === undefined)
      answers.set(key, (known = answer(this.#surfacesFor(asker), asker, question)));
    return known;
  }

  questionsOf(asker: string): [Question, string][] {
    return [...(this.#answers.get(asker) ?? [])].map(([key, known]) => [
      key.split("\0") as Question,
      known,
    ]);
  }

  forget(asker: string): void {
    this.#answers.delete(asker);
  }

  /** The files with an answer that no longer holds, now that `file` has another surface. */
  changed(file: string): string[] {
    const isFirstFind = this.#scanner.revisit(file);
    const isEveryones = this.#noteMethods(file) || isFirstFind;
    return this.#staleAmong(isEveryones ? this.#answers.keys() : (this.#askers.get(file) ?? []));
  }

  /** Like `changed`, now that the compiler holds `file`, with this text. */
  opened(file: string, text: string): string[] {
    const peeked = this.#peeked.get(file);
    this.#peeked.delete(file);
    if (peeked && peeked.hash === hash(text)) {
      return this.#noteMethods(file) ? this.#staleAmong(this.#answers.keys()) : [];
    }
    if (peeked?.hash === undefined) this.#unresolve(file);
    return this.changed(file);
  }

  /** Like `changed`, now that the compiler no longer holds `file`. */
  closed(file: string): string[] {
    this.forget(file);
    this.#unresolve(file);
    return this.changed(file);
  }

  /** Like `changed`, now that the host may answer anything differently. */
  refreshed(): string[] {
    this.#peeked.clear();
    this.#scanner.reset();
    this.#methods.reset();
    this.#resolved.clear();
    return this.#staleAmong(this.#answers.keys());
  }

  /** Keeps the surface of a file that the compiler lets go of, and that is the same on disk. */
  keep(file: string, text: string, surface: Surface | undefined): void {
    this.forget(file);
    if (!this.#methods.isListed(file)) this.#methods.set(file, []);
    this.#peeked.set(file, {
      hash: hash(text),
      mayTakeLocations: true,
      surface: { value: surface },
    });
  }

  /** Returns whether some name may have come to take a location, or stopped. */
  #noteMethods(file: string): boolean {
    if (this.#reader.holds(file)) return this.#methods.set(file, this.#reader.methods(file));
    if (!this.#methods.set(file, [])) return false;
    // The compiler no longer holds the file, but the project may still have it.
    this.#methods.reset();
    return true;
  }

  /** Forgets the resolutions that depend on whether this file exists. */
  #unresolve(file: string): void {
    for (const key of this.#seekers.get(file) ?? []) this.#resolved.delete(key);
    this.#seekers.delete(file);
  }

  #staleAmong(askers: Iterable<string>): string[] {
    return Array.from(askers).filter((asker) => {
      const surfaces = this.#surfacesFor(asker);
      const isStale = this.questionsOf(asker).some(
        ([question, known]) => answer(surfaces, asker, question) !== known,
      );
      if (isStale) this.forget(asker);
      return isStale;
    });
  }

  #surfacesFor(asker: string): Surfaces {
    return {
      read: (file) => this.#host.read(file),
      surfaceOf: (file, forCall) => this.#surfaceOf(file, forCall),
      library: (specifier, importer) => this.#methods.libraries?.surfaceOf(specifier, importer),
      methods: () => this.#methods.table,
      runnablePath: (specifier, importer) =>
        this.#host.runnablePath?.(specifier, importer, (file) => {
          addTo(this.#askers, file, asker);
          return this.#reader.holds(file);
        }),
      resolve: (specifier, importer) => {
        const { file, tried } = this.#resolve(specifier, importer);
        for (const each of tried) addTo(this.#askers, each, asker);
        return file;
      },
    };
  }

  #resolve(specifier: string, importer: string): { file: string | undefined; tried: string[] } {
    const key = resolutionKey(specifier, importer);
    let resolution = this.#resolved.get(key);
    if (!resolution) {
      const tried: string[] = [];
      const file = this.#host.resolve(specifier, importer, (each) => {
        tried.push(each);
        addTo(this.#seekers, each, key);
        return this.#reader.holds(each);
      });
      this.#resolved.set(key, (resolution = { file, tried }));
    }
    return resolution;
  }

  #surfaceOf(file: string, forCall: boolean): Surface | undefined {
    if (this.#reader.holds(file)) return this.#reader.held(file);
    let peeked = this.#peeked.get(file);
    let text: string | undefined;
    if (!peeked) {
      text = this.#host.read(file);
      const mayTakeLocations =
        text !== undefined && (text.includes("callerSrc") || mayForward(text));
      this.#peeked.set(
        file,
        (peeked = { hash: text === undefined ? undefined : hash(text), mayTakeLocations }),
      );
    }
    // The scanner knows nothing of packages, to which any re-export may lead.
    const mayReach = (): boolean => !!this.#methods.libraries || this.#scanner.mayReach(file);
    if (forCall && !(peeked.mayTakeLocations && mayReach())) return undefined;
    peeked.surface ??= { value: this.#reader.ofText(file, text ?? this.#host.read(file) ?? "") };
    return peeked.surface.value;
  }
}

function addTo(sets: Map<string, Set<string>>, key: string, value: string): void {
  const set = sets.get(key);
  if (set) set.add(value);
  else sets.set(key, new Set([value]));
}
