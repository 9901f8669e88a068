import { posix } from "node:path";
import { generatedPositionFor, originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import type TS from "typescript";
import type { Layout } from "../codegen/linking/layout.js";
import { type Settings, settingsFor } from "../codegen/settings.js";
import type { CompiledMap } from "../runtime/frames.js";
import type { SourceLocation } from "../runtime/location.js";
import type { KnownChange } from "../syntax/text/change.js";
import { loadHasher } from "../syntax/text/hash.js";
import type { Work } from "./compiled-text.js";
import { plainSurfaceOf, surfaceOf } from "./exports.js";
import { FileState } from "./file-state.js";
import type { Host, Placement } from "./host.js";
import { functionUnitsOf } from "./outline.js";
import { Rendering } from "./rendering.js";
import type {
  Diagnostic,
  FunctionUnit,
  Output,
  OutputPieces,
  Position,
  TextEdit,
  Update,
} from "./results.js";
import { SignatureIndex } from "./signature-index.js";
import type { Question, Surface } from "./surface.js";

/** The `srcd` key of tsconfig.json. */
export interface SrcdOptions {
  /** Allows `src()` outside a function. */
  topLevel?: boolean;
}

interface Entry {
  state: FileState;
  placement: Placement;
  /** Dropped when the output changes. */
  rendering?: Rendering | undefined;
  /** Dropped when the exports may have changed. */
  surface?: Surface | undefined;
}

/**
 * Compiles the files that it is given and keeps them, so that the next change to one costs only
 * what it touches. It writes nothing. A `file` is relative to the project's root.
 */
export class Compiler {
  readonly #host: Host;
  readonly #options: TS.CompilerOptions;
  readonly #srcd: SrcdOptions;
  readonly #entries: Map<string, Entry> = new Map();
  readonly #index: SignatureIndex;

  static async create(
    host: Host,
    options: TS.CompilerOptions,
    srcd: SrcdOptions = {},
  ): Promise<Compiler> {
    await loadHasher();
    return new Compiler(host, options, srcd);
  }

  /** `loadHasher` must have finished. `create` sees to that. */
  constructor(host: Host, options: TS.CompilerOptions, srcd: SrcdOptions = {}) {
    this.#host = host;
    this.#options = options;
    this.#srcd = srcd;
    this.#index = new SignatureIndex(host, {
      holds: (file) => this.#entries.has(file),
      files: () => this.#entries.keys(),
      methods: (file) => this.#entries.get(file)!.state.good.methods,
      held: (file) => this.surface(file),
      ofText: (file, text) => this.#surfaceOfText(file, text),
    });
  }

  /** Gives a file's whole text, for the first time or again. */
  update(file: string, text: string): Update {
    return this.save(file, text, undefined);
  }

  /** @internal Like `update`, for a watcher that may already know what changed. */
  save(file: string, text: string, edit: KnownChange | undefined): Update {
    const name = normalize(file);
    const known = this.#entries.get(name);
    if (known) return this.#finish(known, known.state.update(text, edit));

    const placement = this.#host.placement(name);
    const ask = (question: Question): string => this.#index.ask(name, question);
    const entry = {
      state: new FileState(name, this.#settings(name, placement), ask, this.#host.root),
      placement,
    };
    this.#entries.set(name, entry);
    const work = entry.state.update(text);
    // What the index read of this file before is replaced, even by text that does not compile.
    return this.#finish(
      entry,
      work,
      work ? this.#index.opened(name, text) : this.#index.opened(name, ""),
    );
  }

  /** Applies edits to the text last given, each to the result of the one before. */
  edit(file: string, edits: readonly TextEdit[]): Update {
    const entry = this.#entries.get(normalize(file));
    if (!entry) throw new Error(`Cannot edit ${file}: give its text to update() first.`);
    return this.#finish(entry, entry.state.edit(edits));
  }

  /** Forgets a file. Returns the updates to the files that depended on it. */
  remove(file: string): Update[] {
    const name = normalize(file);
    return this.#entries.delete(name) ? this.#revalidate(this.#index.closed(name)) : [];
  }

  /**
   * Frees a file whose text matches the disk, and keeps only its exports. For builds that run once.
   */
  release(file: string): void {
    const name = normalize(file);
    const entry = this.#entries.get(name);
    if (!entry) return;
    this.#index.keep(name, entry.state.goodText(), this.surface(name));
    this.#entries.delete(name);
  }

  /** Looks again at the files that it read from disk. Returns the updates that this caused. */
  refresh(): Update[] {
    return this.#revalidate(this.#index.refreshed());
  }

  /** The output of the last text that compiled, if any has. */
  output(file: string): Output | undefined {
    return this.#render(file)?.output;
  }

  /** The file's table, in source order. */
  locations(file: string): SourceLocation[] {
    return this.#render(file)?.locations.slice() ?? [];
  }

  /** The problems in the text last given. */
  diagnostics(file: string): Diagnostic[] {
    return this.#entries.get(normalize(file))?.state.diagnostics() ?? [];
  }

  /** The outermost functions that compile alone, each with those inside it. */
  functions(file: string): FunctionUnit[] {
    if (!this.#render(file)) return [];
    return functionUnitsOf(this.#entries.get(normalize(file))!.state.good.root, 0, {
      line: 0,
      column: 0,
    });
  }

  /** Where the token at a physical position in a file is in its compiled code. */
  toCompiled(file: string, { line, column }: Position): Position | undefined {
    const map = this.#physicalMap(file);
    if (!map || line < 1 || column < 1) return undefined;
    const needle = { source: "source", line, column: column - 1 };
    const found = [1, -1]
      .map((bias) => generatedPositionFor(map, { ...needle, bias: bias as 1 }))
      .find((each) => each.line);
    return found && { line: found.line!, column: found.column! + 1 };
  }

  /** The physical position in a file that a position in its compiled code came from. */
  toSource(file: string, { line, column }: Position): Position | undefined {
    const map = this.#physicalMap(file);
    const found =
      map && line >= 1 && column >= 1 && originalPositionFor(map, { line, column: column - 1 });
    return found && found.line !== null
      ? { line: found.line, column: found.column + 1 }
      : undefined;
  }

  /** The input source map that a file names, if that is a file of its own. */
  inputMap(file: string): string | undefined {
    return this.#entries.get(normalize(file))?.state.provenance.mapFile;
  }

  /** @internal Like `output`, for a caller that does not need the pieces joined. */
  pieces(file: string): OutputPieces | undefined {
    return this.#render(file)?.pieces;
  }

  /** @internal Which parts of a file's code are which statements, and what the rest does. */
  layout(file: string): Layout | undefined {
    return this.#render(file)?.layout;
  }

  /** @internal What other files may ask of this one. */
  surface(file: string): Surface | undefined {
    const entry = this.#entries.get(normalize(file));
    return entry?.state.hasOutput ? (entry.surface ??= surfaceOf(entry.state.good)) : undefined;
  }

  /** @internal What a file's output assumes of other files. It holds while these answers do. */
  questions(file: string): [Question, string][] {
    this.#render(file);
    return this.#index.questionsOf(normalize(file));
  }

  #settings(file: string, { format }: Placement): Settings {
    return settingsFor(file, format, this.#options, {
      allowsTopLevelSites: !!this.#srcd.topLevel,
      rewritesPaths: this.#host.runnablePath !== undefined,
    });
  }

  #surfaceOfText(file: string, text: string): Surface | undefined {
    const settings = this.#settings(file, this.#host.placement(file));
    if (!text.includes("callerSrc")) return plainSurfaceOf(text, settings);
    // Only compiling the whole file shows whether a function that takes a location is ever
    // reassigned.
    const state = new FileState(file, settings, () => "", undefined);
    return state.update(text) && surfaceOf(state.good);
  }

  #finish(entry: Entry, work: Work | undefined, stale?: string[]): Update {
    const { file } = entry.state;
    if (work) entry.rendering = undefined;
    if (work?.touchedSurface || stale) {
      entry.surface = undefined;
      stale ??= this.#index.changed(file);
    }
    const updates = this.#revalidate(stale ?? []);
    const own = updates.find((update) => update.file === file)?.compiled ?? [];
    return {
      file,
      compiled:
        own.length === 0
          ? (work?.compiled ?? [])
          : [...new Set([...(work?.compiled ?? []), ...own])],
      moved: work?.moved ?? 0,
      diagnostics: entry.state.diagnostics(),
      dependents: updates.filter((update) => update.file !== file),
    };
  }

  #revalidate(files: string[]): Update[] {
    return files.flatMap((file) => {
      const entry = this.#entries.get(file);
      if (!entry?.state.hasOutput) return [];
      const compiled = entry.state.revalidate();
      entry.rendering = undefined;
      return [{ file, compiled, moved: 0, diagnostics: entry.state.diagnostics(), dependents: [] }];
    });
  }

  #render(file: string): Rendering | undefined {
    const entry = this.#entries.get(normalize(file));
    if (!entry?.state.hasOutput) return undefined;
    return (entry.rendering ??= new Rendering(entry.state, entry.placement, this.#options));
  }

  #physicalMap(file: string): TraceMap | undefined {
    const output = this.output(file);
    if (!output) return undefined;
    const { mappings, x_srcd } = JSON.parse(output.map) as CompiledMap;
    return new TraceMap({
      version: 3,
      sources: ["source"],
      names: [],
      mappings: x_srcd.physical ?? mappings,
    });
  }
}

function normalize(file: string): string {
  return /^\.\/|\\|\/[./]/.test(file) ? posix.normalize(file.replaceAll("\\", "/")) : file;
}
