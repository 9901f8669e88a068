import { keyOf, type Store } from "../../cache/store.js";
import { srcdVersion } from "../../cache/version.js";
import type { Compiler } from "../../compiler/compiler.js";
import type { Host } from "../../compiler/host.js";
import type { Diagnostic } from "../../compiler/results.js";
import type { Question, Surface } from "../../compiler/surface.js";
import type { Packages } from "../../project/packages.js";
import { absolute } from "../../project/paths.js";
import type { Project } from "../../project/project.js";
import { runFormat } from "../../run/format.js";
import { type FileHome, lazy, type Loadable, type Version, versionOf } from "../code/version.js";
import { loadPrinter } from "./toolchain.js";

/** What the disk cache keeps of a file. It holds while `questions` get the same answers. */
export interface Stored {
  version: Version;
  diagnostics: Diagnostic[];
  surface: Surface | undefined;
  questions: [Question, string][];
}

/** All of that but the version's long texts, which lie beside it. */
type Head = Omit<Stored, "version"> & Pick<Version, "format" | "loads"> & Pick<Loadable, "effects">;
type Texts = [script: Buffer, code: Buffer, map: Buffer, details: Buffer, index: Buffer];

/** Makes versions of one project's files, and takes them to and from the disk cache. */
export class Versions {
  readonly #project: Project;
  readonly #store: Store | undefined;
  readonly #host: Host;
  readonly #packages: Packages;
  readonly #settings: string;

  constructor(project: Project, store: Store | undefined, host: Host, packages: Packages) {
    const { root, options, srcd } = project;
    this.#project = project;
    this.#store = store;
    this.#host = host;
    this.#packages = packages;
    this.#settings = store
      ? keyOf("live", srcdVersion(), JSON.stringify([root, options, srcd]))
      : "";
  }

  /** For a file that the compiler holds, with no error. A `name` is the compiler's. */
  fromCompiler(compiler: Compiler, name: string, source: string): Version {
    const { code: pieces, map } = compiler.pieces(name)!;
    const code = pieces.slice(0, -1).join("");
    const details = { layout: compiler.layout(name)!, locations: compiler.locations(name) };
    const home = this.#homeOf(name);
    const format = runFormat(this.#project, home.path, this.#packages.nearest(home.path), code);
    const plain = { home, format, code: () => code, details: () => details };
    const printed = lazy(() => loadPrinter(this.#store).printModule(plain));
    const { loads } = details.layout;
    return versionOf({
      ...plain,
      source,
      loads,
      methods: compiler.surface(name)?.methods ?? [],
      map: lazy(() => map().join("")),
      loadable: () => printed().loadable,
      index: () => printed().index,
    });
  }

  fromCache(name: string, source: string): Stored | undefined {
    const found = this.#store?.readWithTexts<Head>(this.#keyOf(name, source));
    if (!found) return undefined;
    const { format, loads, effects, diagnostics, surface, questions } = found.value;
    const [script, code, map, details, index] = found.texts as Texts;
    const version = versionOf({
      home: this.#homeOf(name),
      format,
      source,
      loads,
      methods: surface?.methods ?? [],
      loadable: () => ({ script, effects }),
      code: lazy(() => code.toString()),
      map: () => map.toString(),
      details: lazy(() => JSON.parse(details.toString())),
      index: lazy(() => JSON.parse(index.toString())),
    });
    return { version, diagnostics, surface, questions };
  }

  store(name: string, { version, diagnostics, surface, questions }: Stored): void {
    const { format, loads, source, loadable, code, map, details, index } = version;
    const { script, effects } = loadable();
    const head: Head = { format, loads, effects, diagnostics, surface, questions };
    const texts = [code(), map(), JSON.stringify(details()), JSON.stringify(index())];
    this.#store!.writeWithTexts(this.#keyOf(name, source), head, [
      script,
      ...texts.map((text) => Buffer.from(text)),
    ]);
  }

  #keyOf(name: string, text: string): string {
    // The text is hashed apart, since joining it to the rest would copy it.
    return keyOf(this.#settings, name, JSON.stringify(this.#host.placement(name)), keyOf(text));
  }

  #homeOf(name: string): FileHome {
    const path = absolute(this.#project.root, name);
    const scope = this.#packages.nearest(path);
    return {
      path,
      key: keyOf(path),
      module: scope?.name ?? "",
      root: scope?.folder ?? this.#project.root,
    };
  }
}
