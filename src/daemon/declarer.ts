import { lookUp } from "../compiler/look-up.js";
import type { Host } from "../compiler/host.js";
import { methodTable } from "../compiler/method-index.js";
import type { Surface, Surfaces } from "../compiler/surface.js";
import {
  type Declarations,
  declarationsFile,
  type PackageManifest,
  manifestAbove,
} from "../project/declarations.js";
import { absolute, isWithin, relative } from "../project/paths.js";
import { ConfigError, problemWith } from "../project/problems.js";
import type { Project } from "../project/project.js";
import { subpathsOf } from "../project/subpaths.js";

/** It keeps a slip in package.json from overwriting some other file. */
const ENDING = ".srcd.json";

type Callees = Record<string, number[]>;

/** Gathers which of a package's exports and methods take a location, for its users' builds. */
export class Declarer {
  /** Absolute. */
  readonly file: string;
  readonly #manifest: PackageManifest;
  readonly #surfaces: Surfaces;
  /** By the source's name. `output` is from the package's folder. */
  readonly #sources = new Map<string, { output: string; surface: Surface }>();
  #text: string | undefined;

  /**
   * Nothing unless the project's package.json names a file in its `outDir`.
   *
   * @throws {ConfigError} if writing that file might destroy another.
   */
  static of(project: Project, host: Host): Declarer | undefined {
    const manifest = manifestAbove(project.root);
    const file = manifest && declarationsFile(manifest);
    if (file && !file.endsWith(ENDING)) {
      const message = `"locations" under "srcd" must name a file in "outDir" that ends in ${ENDING}.`;
      throw new ConfigError([
        problemWith(absolute(manifest.folder, "package.json"), "error", message),
      ]);
    }
    // Another project of the same package may be the one to write it.
    return file && isWithin(project.outDir, file) ? new Declarer(file, manifest, host) : undefined;
  }

  private constructor(file: string, manifest: PackageManifest, host: Host) {
    this.file = file;
    this.#manifest = manifest;
    this.#surfaces = {
      read: () => undefined,
      resolve: (specifier, importer) => host.resolve(specifier, importer),
      surfaceOf: (name) => this.#sources.get(name)?.surface,
    };
  }

  /** With no surface, the source has gone. */
  note(name: string, output: string, surface: Surface | undefined): void {
    if (this.#sources.get(name)?.surface === surface) return;
    if (surface)
      this.#sources.set(name, { output: `./${relative(this.#manifest.folder, output)}`, surface });
    else this.#sources.delete(name);
    this.#text = undefined;
  }

  get text(): string {
    return (this.#text ??= `${JSON.stringify(this.#declarations())}\n`);
  }

  #declarations(): Declarations {
    const sources = [...this.#sources];
    const claims = new Map<string, string[]>();
    for (const [name, { output }] of sources) {
      for (const subpath of subpathsOf(output, this.#manifest.json)) {
        claims.set(subpath, [...(claims.get(subpath) ?? []), name]);
      }
    }
    // Where conditions choose among several sources, which one runs is not known.
    const modules = [...claims].flatMap(([subpath, [name, rival]]) => {
      const exports = rival === undefined ? this.#exportsOf(name!, []) : [];
      return exports.length > 0 ? [[subpath, sorted(exports)] as const] : [];
    });
    const table = methodTable(sources.flatMap(([, { surface }]) => surface.methods ?? []));
    const methods = [...table].map(
      ([name, lists]) =>
        [name, lists.split(";").map((list) => list.split(",").map(Number))] as const,
    );
    return { version: 1, modules: sorted(modules), methods: sorted(methods) };
  }

  /** `around` are the modules whose namespace this one is in. */
  #exportsOf(source: string, around: string[]): [string, Callees][] {
    const surfaces = {
      ...this.#surfaces,
      resolve: (specifier: string, importer: string) =>
        specifier === "" ? importer : this.#surfaces.resolve(specifier, importer),
    };
    return this.#namesIn(source).flatMap((name): [string, Callees][] => {
      const found = lookUp(surfaces, source, "", [name], false);
      let callees = found?.exported.kind === "value" ? found.exported.locations : [];
      const inner =
        found?.exported.kind === "forward" &&
        surfaces.resolve(found.exported.specifier, found.file);
      if (inner && !around.includes(inner)) {
        callees = this.#exportsOf(inner, [...around, inner]).flatMap(([member, each]) =>
          Object.entries(each).map(([key, positions]): [string, number[]] => [
            key.replace(/^(?:new)?/, (prefix) => `${prefix}.${member}`),
            positions,
          ]),
        );
      }
      return callees.length > 0 ? [[name, sorted(callees)]] : [];
    });
  }

  #namesIn(source: string): string[] {
    const names = new Set<string>();
    // The loop also takes the files that it adds.
    const files = new Set([source]);
    for (const file of files) {
      const surface = this.#sources.get(file)?.surface;
      for (const [name] of surface?.exports ?? []) names.add(name);
      for (const star of surface?.stars ?? [])
        files.add(this.#surfaces.resolve(star, file) ?? source);
    }
    return [...names];
  }
}

/** The order in which sources were compiled must not show. */
function sorted<T>(entries: (readonly [string, T])[]): Record<string, T> {
  return Object.fromEntries(entries.toSorted(([a], [b]) => (a < b ? -1 : 1)));
}
