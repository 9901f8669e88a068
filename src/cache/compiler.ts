import type { Host } from "../compiler/host.js";
import type { Output, OutputPieces, Update } from "../compiler/results.js";
import type { Question, Surface } from "../compiler/surface.js";
import type { Delivery } from "../project/placement.js";
import type { Project } from "../project/project.js";
import { Answers } from "./answers.js";
import { CachedFiles } from "./cached-files.js";
import { ThreadPool, mostThreads } from "./thread-pool.js";
import { type Entry, entryOf } from "./entry.js";
import type { Store } from "./store.js";

/** Fewer are an ordinary change, and not worth looking through the rest for. */
const MISSES_OF_A_COLD_BUILD = 3;

interface Result extends Entry {
  key: string;
  /** Nothing if it came from the store. */
  compiled?: string[];
}

/**
 * Stands in for the compiler where each file is compiled once, and loads it only at a miss.
 * A `file` is relative to the project's root.
 */
export class CachedCompiler {
  readonly #store: Store | undefined;
  readonly #host: Host;
  readonly #project: Project;
  readonly #files: CachedFiles;
  /** Kept until `release`. A file that another asks about gets here before its turn. */
  readonly #results = new Map<string, Result>();
  readonly #surfaces = new Map<string, Pick<Result, "key" | "surface"> | undefined>();
  readonly #answers: Answers;
  #expected: { files: string[]; delivery: Delivery } | undefined;
  #misses = 0;
  #pool: ThreadPool | undefined;
  /** Of the files that were `put`. */
  readonly #unasked = new Map<string, [Question, string][]>();

  constructor(store: Store | undefined, host: Host, project: Project) {
    this.#store = store;
    this.#host = host;
    this.#project = project;
    this.#answers = new Answers(host, (file) => this.surfaceOf(file));
    this.#files = new CachedFiles(store, host, project);
  }

  /** Names the files that are about to be given, so that threads can help if many are not cached. */
  expect(files: string[], delivery: Delivery): void {
    this.#expected = { files, delivery };
  }

  /** Call it after the last of those. */
  settle(): Update[] {
    this.#pool?.dismiss();
    return [];
  }

  update(file: string, text: string): Update {
    const key = this.#files.keyOf(file, text);
    // A running program may load a file again after it has changed.
    if ((this.#surfaces.get(file)?.key ?? key) !== key) this.#forget();
    let result = this.#results.get(file) ?? this.#obtain(file, text, key);
    // Asking of a fresh result too stores the surfaces that the next process will need.
    if (this.#store && !this.#answers.hold(file, result.questions) && !result.compiled) {
      result = this.#keep(file, this.#compile(file, text, key));
      this.#answers.hold(file, result.questions);
    }
    const { compiled = [], diagnostics } = result;
    return { file, compiled, moved: 0, diagnostics, dependents: [] };
  }

  /** For a caller with a compiler of its own: the entry that holds for this text, if any does. */
  take(file: string, text: string): Entry | undefined {
    const result = this.#results.get(file) ?? this.#read(file, this.#files.keyOf(file, text));
    this.release(file);
    return result?.output && this.#answers.hold(file, result.questions) ? result : undefined;
  }

  /** Stores what that caller compiled. Call `complete` after the last. */
  put(file: string, text: string, entry: Entry): void {
    const key = this.#files.keyOf(file, text);
    this.#surfaces.set(file, { key, surface: entry.surface });
    this.#files.write(key, entry);
    if (this.#store) this.#unasked.set(file, entry.questions);
  }

  /**
   * Stores the surfaces from outside the project that the next process will need. Asking any sooner
   * would compile sources that the caller is about to.
   */
  complete(): void {
    for (const [file, questions] of this.#unasked) this.#answers.hold(file, questions);
    this.#unasked.clear();
  }

  output(file: string): Output | undefined {
    const pieces = this.pieces(file);
    if (!pieces) return undefined;
    const { code, map, table } = pieces;
    return { code: code.join(""), map: map().join(""), ...(table !== undefined && { table }) };
  }

  pieces(file: string): OutputPieces | undefined {
    return this.#results.get(file)?.output;
  }

  surface(file: string): Surface | undefined {
    return this.#surfaces.get(file)?.surface;
  }

  /** Of any file, which is compiled if the store lacks it. */
  surfaceOf(file: string): Surface | undefined {
    if (!this.#surfaces.has(file)) {
      this.#surfaces.set(file, undefined);
      const text = this.#host.read(file);
      try {
        if (text !== undefined) this.#obtain(file, text, this.#files.keyOf(file, text));
      } catch {
        // A fault of the compiler's is reported in that file's own turn, not against the asker.
        this.#files.reset();
      }
    }
    return this.#surfaces.get(file)?.surface;
  }

  release(file: string): void {
    this.#results.delete(file);
  }

  #obtain(file: string, text: string, key: string): Result {
    this.#pool?.claim(file);
    const found = this.#read(file, key);
    if (found) return found;
    const result = this.#keep(file, this.#compile(file, text, key));
    if (++this.#misses === MISSES_OF_A_COLD_BUILD) this.#callPool();
    return result;
  }

  #callPool(): void {
    if (!this.#store || !this.#expected || mostThreads() === 0) return;
    const { files, delivery } = this.#expected;
    const sizes = new Map<string, number>();
    for (const file of files) {
      const text = this.#surfaces.has(file) ? undefined : this.#host.read(file);
      if (text && !this.#store.has(this.#files.keyOf(file, text))) sizes.set(file, text.length);
    }
    const script = new URL("./build-thread.js", import.meta.url);
    this.#pool = new ThreadPool(script, { project: this.#project, delivery });
    this.#pool.offer(sizes);
  }

  #read(file: string, key: string): Result | undefined {
    const entry = this.#files.read(key);
    return entry && this.#keep(file, { ...entry, key });
  }

  #keep(file: string, result: Result): Result {
    this.#results.set(file, result);
    this.#surfaces.set(file, { key: result.key, surface: result.surface });
    return result;
  }

  #forget(): void {
    this.#results.clear();
    this.#surfaces.clear();
    this.#answers.forget();
    this.#files.reset();
  }

  #compile(file: string, text: string, key: string): Result {
    const { compiler } = this.#files;
    const { compiled } = compiler.update(file, text);
    const entry = entryOf(compiler, file);
    compiler.release(file);
    this.#files.write(key, entry);
    return { ...entry, key, compiled };
  }
}
