import type { Host, Libraries } from "../compiler/host.js";
import type { OutputPieces, Update } from "../compiler/results.js";
import type { Surface } from "../compiler/surface.js";
import type { Project } from "../project/project.js";
import type { KnownChange } from "../syntax/text/change.js";
import { Answers } from "./answers.js";
import { CachedFiles } from "./cached-files.js";
import { CachedCompiler } from "./compiler.js";
import { type Entry, entryOf } from "./entry.js";
import { sampleSaves } from "./warm-up.js";
import type { Store } from "./store.js";
import { keepBytecode, loadCompiler } from "./toolchain.js";

/**
 * Stands in for the compiler in `srcd watch`. Until the first `settle`, a file that the cache holds
 * is left dormant. It wakes when it is edited, when another file's change alters one of its answers,
 * or when there is time. A `file` is relative to the root.
 */
export class ResumingCompiler {
  readonly #store: Store | undefined;
  readonly #host: Host;
  readonly #project: Project;
  readonly #dormant = new Map<string, Entry>();
  readonly #files: CachedFiles;
  /** Absent after the first build, so a file that is saved later is compiled again at the next start. */
  #starting: CachedCompiler | undefined;
  /** Whether files have come or gone since the dormant ones were last checked. */
  #isReshaped = false;
  #libraries: { value: Libraries | undefined } | undefined;

  constructor(store: Store | undefined, host: Host, project: Project) {
    this.#store = store;
    this.#host = this.#asGiven(host);
    this.#project = project;
    this.#files = new CachedFiles(store, this.#host, project);
    this.#starting = new CachedCompiler(store, this.#host, project);
  }

  update(file: string, text: string): Update {
    return this.save(file, text, undefined);
  }

  save(file: string, text: string, edit: KnownChange | undefined): Update {
    if (this.#starting) return this.#start(this.#starting, file, text);
    if (this.#files.has(file)) return this.#edit(file, text, edit);
    this.#isReshaped ||= this.#dormant.size > 0;
    return this.#files.compile(file, text);
  }

  remove(file: string): Update[] {
    this.#isReshaped ||= this.#dormant.size > 0;
    this.#dormant.delete(file);
    return this.#files.remove(file);
  }

  refresh(): Update[] {
    this.#isReshaped = false;
    this.#libraries = undefined;
    const updates = this.#files.compilerInUse?.refresh() ?? [];
    return [...updates, ...this.#stale().map((file) => this.#wake(file))];
  }

  /** Call it when a round of changes is over. Many new files then cost one check of the rest. */
  settle(): Update[] {
    this.#starting?.complete();
    this.#starting = undefined;
    return this.#isReshaped ? this.refresh() : [];
  }

  pieces(file: string): OutputPieces | undefined {
    return this.#dormant.get(file)?.output ?? this.#files.compilerInUse?.pieces(file);
  }

  surface(file: string): Surface | undefined {
    return this.#dormant.get(file)?.surface ?? this.#files.compilerInUse?.surface(file);
  }

  isDormant(file: string): boolean {
    return this.#dormant.has(file);
  }

  /** Builds a dormant file's tree. Returns the updates to other files that this caused. */
  wake(file: string): Update[] {
    return this.#wake(file).dependents;
  }

  /** Loads TypeScript, and runs the code that a save needs, a step at a time. */
  *warmUp(): Generator<void> {
    for (const _ of sampleSaves(loadCompiler(this.#store), this.#host, this.#project)) yield;
    keepBytecode();
  }

  #start(cached: CachedCompiler, file: string, text: string): Update {
    const entry = cached.take(file, text);
    if (!entry) {
      const update = this.#files.compile(file, text);
      cached.put(file, text, entryOf(this.#files.compiler, file));
      return update;
    }
    this.#dormant.set(file, entry);
    this.#files.addDormant(file, text);
    return { file, compiled: [], moved: 0, diagnostics: entry.diagnostics, dependents: [] };
  }

  #edit(file: string, text: string, edit: KnownChange | undefined): Update {
    const earlier = this.#dormant.has(file) ? this.wake(file) : [];
    const [oldText, oldSurface] = [this.#files.goodText(file), this.surface(file)];
    const update = this.#files.compile(file, text, edit);
    const isFelt = this.#dormant.size > 0 && !isSame(oldSurface, this.surface(file));
    const stale = isFelt ? this.#stale() : [];
    if (stale.length === 0) return { ...update, dependents: [...earlier, ...update.dependents] };

    // They wake beside the old text, so that each reports only what this edit does to it.
    if (oldText !== undefined) this.#files.compile(file, oldText);
    const woken = stale.map((each) => this.#wake(each));
    const { dependents } = this.#files.compile(file, text);
    const all = [...earlier, ...woken, ...update.dependents, ...dependents];
    return { ...update, dependents: [...new Map(all.map((each) => [each.file, each])).values()] };
  }

  #wake(file: string): Update {
    this.#dormant.delete(file);
    return this.#files.wake(file)!;
  }

  /** The dormant files with an answer that no longer holds. */
  #stale(): string[] {
    if (this.#dormant.size === 0) return [];
    const others = new CachedCompiler(this.#store, this.#host, this.#project);
    const answers = new Answers(this.#host, (file) =>
      this.#files.has(file) ? this.surface(file) : others.surfaceOf(file),
    );
    return [...this.#dormant]
      .filter(([file, { questions }]) => !answers.hold(file, questions))
      .map(([file]) => file);
  }

  /** Shows each file as it was given, as if the compiler held it. The disk may be further on. */
  #asGiven(host: Host): Host {
    const orGiven =
      (isGiven?: (file: string) => boolean) =>
      (file: string): boolean =>
        isGiven?.(file) || this.#files.has(file);
    const { filesWithCallerSrc, runnablePath } = host;
    return {
      ...host,
      read: (file) => (this.#dormant.has(file) ? this.#files.goodText(file) : host.read(file)),
      resolve: (specifier, importer, isGiven) =>
        host.resolve(specifier, importer, orGiven(isGiven)),
      // All must see one reading of them, or a change between two would go unnoticed.
      libraries: () => (this.#libraries ??= { value: host.libraries?.() }).value,
      ...(filesWithCallerSrc && {
        filesWithCallerSrc: (isKnown) =>
          filesWithCallerSrc(orGiven(isKnown)).filter(
            (file) => !this.#dormant.has(file) || this.surface(file)?.methods?.length,
          ),
      }),
      ...(runnablePath && {
        runnablePath: (specifier, importer, isGiven) =>
          runnablePath(specifier, importer, orGiven(isGiven)),
      }),
    };
  }
}

function isSame(a: Surface | undefined, b: Surface | undefined): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}
