import type { Compiler } from "../compiler/compiler.js";
import type { Host } from "../compiler/host.js";
import type { Diagnostic, Output, Update } from "../compiler/results.js";
import type { Question, Surface } from "../compiler/surface.js";
import type { Project } from "../project/project.js";
import { Answers } from "./answers.js";
import { keyOf, type Store } from "./store.js";
import { keepBytecode, loadCompiler } from "./toolchain.js";
import { srcdVersion } from "./version.js";

/**
 * Keyed by all that is the file's own: its text, name and placement, the options and srcd's code.
 * `surface` depends on nothing else. The rest holds while `questions` get the same answers.
 */
interface Entry {
  /** Absent after an error, and such an entry is never stored. */
  output: Output | undefined;
  diagnostics: Diagnostic[];
  surface: Surface | undefined;
  questions: [Question, string][];
}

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
  readonly #settings: string;
  #compiler: Compiler | undefined;
  /** Kept until `release`. A file that another asks about gets here before its turn. */
  readonly #results = new Map<string, Result>();
  readonly #surfaces = new Map<string, Pick<Result, "key" | "surface"> | undefined>();
  readonly #answers: Answers;

  constructor(store: Store | undefined, host: Host, project: Project) {
    const { root, options, srcd } = project;
    this.#store = store;
    this.#host = host;
    this.#project = project;
    this.#answers = new Answers(host, (file) => this.#surfaceOf(file));
    this.#settings = store ? keyOf(srcdVersion(), JSON.stringify([root, options, srcd])) : "";
  }

  update(file: string, text: string): Update {
    const key = this.#keyOf(file, text);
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

  output(file: string): Output | undefined {
    return this.#results.get(file)?.output;
  }

  surface(file: string): Surface | undefined {
    return this.#surfaces.get(file)?.surface;
  }

  release(file: string): void {
    this.#results.delete(file);
  }

  #keyOf(file: string, text: string): string {
    return keyOf("output", this.#settings, file, JSON.stringify(this.#host.placement(file)), text);
  }

  #obtain(file: string, text: string, key: string): Result {
    const entry = this.#store?.readJson<Entry>(key);
    return this.#keep(file, entry ? { ...entry, key } : this.#compile(file, text, key));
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
    this.#compiler = undefined;
  }

  #compile(file: string, text: string, key: string): Result {
    const { options, srcd } = this.#project;
    const compiler = (this.#compiler ??= new (loadCompiler(this.#store))(
      this.#host,
      options,
      srcd,
    ));
    const { compiled, diagnostics } = compiler.update(file, text);
    const entry: Entry = {
      output: compiler.output(file),
      diagnostics,
      surface: compiler.surface(file),
      questions: compiler.questions(file),
    };
    compiler.release(file);
    if (entry.output) this.#store?.writeJson(key, entry);
    keepBytecode();
    return { ...entry, key, compiled };
  }

  #surfaceOf(file: string): Surface | undefined {
    if (!this.#surfaces.has(file)) {
      this.#surfaces.set(file, undefined);
      const text = this.#host.read(file);
      try {
        if (text !== undefined) this.#obtain(file, text, this.#keyOf(file, text));
      } catch {
        // A fault of the compiler's is reported in that file's own turn, not against the asker.
        this.#compiler = undefined;
      }
    }
    return this.#surfaces.get(file)?.surface;
  }
}
