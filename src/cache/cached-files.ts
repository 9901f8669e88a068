// "Cached until edited", for every command. A file's entry comes from the disk cache, and TypeScript
// is not even loaded. Such a file is *dormant*: it has an output, but no tree. When it is saved, the
// compiler first takes in its old text, so that the save compiles only what it touched.
//
// The users of this class differ only in when they check an entry's questions: `compiler.ts` as each
// file's turn comes, `resuming.ts` after each save, and `live/supervisor/project-code.ts` on demand.
import type { Compiler } from "../compiler/compiler.js";
import type { Host } from "../compiler/host.js";
import type { Update } from "../compiler/results.js";
import type { Project } from "../project/project.js";
import type { KnownChange } from "../syntax/text/change.js";
import { type Entry, readEntry, writeEntry } from "./entry.js";
import { keyOf, type Store } from "./store.js";
import { keepBytecode, loadCompiler } from "./toolchain.js";
import { srcdVersion } from "./version.js";

interface KnownFile {
  /** Its last text that compiled, if any has. */
  goodText: string | undefined;
  isDormant: boolean;
}

/** One project's files. A `file` is relative to the project's root. */
export class CachedFiles {
  readonly #store: Store | undefined;
  readonly #host: Host;
  readonly #project: Project;
  readonly #settings: string;
  readonly #known = new Map<string, KnownFile>();
  #compiler: Compiler | undefined;

  /** `kind` keeps apart the entries of front ends that add different things to them. */
  constructor(store: Store | undefined, host: Host, project: Project, kind: string = "plain") {
    const { root, options, srcd } = project;
    this.#store = store;
    this.#host = host;
    this.#project = project;
    this.#settings = store ? keyOf(kind, srcdVersion(), JSON.stringify([root, options, srcd])) : "";
  }

  /** Getting it loads TypeScript. */
  get compiler(): Compiler {
    return (this.#compiler ??= this.newCompiler());
  }

  /** The same, but nothing if no file has been compiled. */
  get compilerInUse(): Compiler | undefined {
    return this.#compiler;
  }

  /** One that shares nothing with `compiler`. */
  newCompiler(): Compiler {
    const { options, srcd } = this.#project;
    return new (loadCompiler(this.#store))(this.#host, options, srcd);
  }

  /** Forgets all but the disk cache. */
  reset(): void {
    this.#known.clear();
    this.#compiler = undefined;
  }

  keyOf(file: string, text: string): string {
    const placement = JSON.stringify(this.#host.placement(file));
    // The text is hashed apart, since joining it to the rest would copy it.
    return keyOf(this.#settings, file, placement, keyOf(text));
  }

  /** The caller must still check its questions. */
  read(key: string): Entry | undefined {
    return this.#store && readEntry(this.#store, key);
  }

  write(key: string, entry: Entry): void {
    if (this.#store) writeEntry(this.#store, key, entry);
    keepBytecode();
  }

  has(file: string): boolean {
    return this.#known.has(file);
  }

  goodText(file: string): string | undefined {
    return this.#known.get(file)?.goodText;
  }

  /** Takes note that the entry for this text is in use. */
  addDormant(file: string, text: string): void {
    this.#known.set(file, { goodText: text, isDormant: true });
  }

  /** Builds a dormant file's tree. Nothing for any other file. */
  wake(file: string): Update | undefined {
    const known = this.#known.get(file);
    if (!known?.isDormant || known.goodText === undefined) return undefined;
    const update = this.compile(file, known.goodText);
    // Linking asks questions of its own, and leaves less for the first edit to do.
    this.compiler.pieces(file);
    return update;
  }

  /** Gives the compiler a text. For a save, `wake` the file first. */
  compile(file: string, text: string, edit?: KnownChange): Update {
    const known = { goodText: this.goodText(file), isDormant: false };
    this.#known.set(file, known);
    const update = this.compiler.save(file, text, edit);
    if (update.diagnostics.every(({ severity }) => severity !== "error")) known.goodText = text;
    return update;
  }

  /** Lets go of a file's tree, which makes it dormant. */
  release(file: string): void {
    this.#known.get(file)!.isDormant = true;
    this.compiler.release(file);
  }

  /** Returns the updates to the files that depended on it. */
  remove(file: string): Update[] {
    this.#known.delete(file);
    return this.#compiler?.remove(file) ?? [];
  }
}
