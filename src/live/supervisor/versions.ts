import { readFileSync } from "node:fs";
import type { Entry } from "../../cache/entry.js";
import { keyOf, type Store } from "../../cache/store.js";
import { codeVersion } from "../../cache/version.js";
import type { Compiler } from "../../compiler/compiler.js";
import type { Packages } from "../../project/packages.js";
import { absolute } from "../../project/paths.js";
import type { Project } from "../../project/project.js";
import { runFormat } from "../../run/format.js";
import {
  type FileHome,
  lazy,
  type Lazy,
  type Loadable,
  type Version,
  versionOf,
} from "../code/version.js";
import { loadPrinter } from "./toolchain.js";

/** The kind of the cache entries that have live code. It changes with the code that prints that. */
export const liveKind: Lazy<string> = lazy(() => {
  const own = ["./versions.js", "../protocol.js"].map((file) => new URL(file, import.meta.url));
  return keyOf(codeVersion("live/code"), ...own.map((file) => readFileSync(file, "utf8")));
});

/** What a version adds to a cache entry. */
type Fields = Pick<Version, "format" | "loads"> & Pick<Loadable, "effects">;
type Texts = [script: Buffer, details: Buffer, index: Buffer];

/** Makes versions of one project's files. A `name` is the compiler's name for a file. */
export class Versions {
  readonly #project: Project;
  readonly #store: Store | undefined;
  readonly #packages: Packages;

  constructor(project: Project, store: Store | undefined, packages: Packages) {
    this.#project = project;
    this.#store = store;
    this.#packages = packages;
  }

  /** For a file that the compiler holds, with no error. */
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

  /** For an entry that `withVersion` made. */
  fromEntry({ output, surface, extra }: Entry, name: string, source: string): Version {
    const { format, loads, effects } = extra!.fields as Fields;
    const [script, details, index] = extra!.texts as Texts;
    return versionOf({
      home: this.#homeOf(name),
      format,
      source,
      loads,
      methods: surface?.methods ?? [],
      loadable: () => ({ script, effects }),
      code: () => output!.code[0]!,
      map: () => output!.map()[0]!,
      details: lazy(() => JSON.parse(details.toString())),
      index: lazy(() => JSON.parse(index.toString())),
    });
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

/** The entry to store for a version. */
export function withVersion(entry: Entry, version: Version): Entry {
  const { format, loads, loadable, code, map, details, index } = version;
  const { script, effects } = loadable();
  const fields: Fields = { format, loads, effects };
  const json = (value: object): Buffer => Buffer.from(JSON.stringify(value));
  const texts: Texts = [script, json(details()), json(index())];
  const output = { code: [code()], map: () => [map()], table: undefined };
  return { ...entry, output, extra: { fields, texts } };
}
