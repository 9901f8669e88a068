import type { Method } from "../codegen/body.js";
import type { Surface } from "./exported.js";

/**
 * All that the compiler needs from the world. It does no I/O of its own.
 *
 * A `file` is a path relative to the project root, with forward slashes.
 */
export interface Host {
  /** The root's absolute path, with forward slashes. It never reaches the output. */
  readonly root?: string;
  /** The text of a file that the compiler was not given: an imported source, or an input map. */
  read(file: string): string | undefined;
  /**
   * The source that an import means, or undefined for a package or a missing file. `isGiven` must
   * be asked about each file that is tried, and tells whether it exists without being on disk.
   */
  resolve(
    specifier: string,
    importer: string,
    isGiven?: (file: string) => boolean,
  ): string | undefined;
  placement(file: string): Placement;
  /**
   * The project's sources that may mention `callerSrc`, given to the compiler or not. Their methods
   * are offered a location in every file. A source that `isKnown` is listed without being read.
   */
  filesWithCallerSrc?(isKnown: (file: string) => boolean): string[];
  /** What the installed packages declare, if any does. */
  libraries?(): Libraries | undefined;
  /**
   * The path by which the importer's output reaches what a specifier means, as `rewritePaths` asks.
   * Undefined for a specifier that is to stay as it is. `isGiven` is as for `resolve`.
   */
  runnablePath?(
    specifier: string,
    importer: string,
    isGiven?: (file: string) => boolean,
  ): string | undefined;
}

/**
 * A key that is equal for imports that mean the same file, such as the same relative specifier in
 * one folder.
 */
export function resolutionKey(specifier: string, importer: string): string {
  const isRelative = /^\.\.?(?:\/|$)/.test(specifier);
  return `${isRelative ? importer.slice(0, importer.lastIndexOf("/") + 1) : importer}\0${specifier}`;
}

/** Which of the installed packages' functions take a location. */
export interface Libraries {
  methods: Method[];
  surfaceOf(specifier: string, importer: string): Surface | undefined;
  /** Whether the files that this was read from are unchanged. */
  isCurrent(): boolean;
}

/** Where a file and its outputs sit. Every path is relative, with forward slashes. */
export interface Placement {
  format: "esm" | "cjs";
  /** `SourceLocation.module`. */
  module: string;
  /** `SourceLocation.file`: the source, from its package's folder. */
  file: string;
  /** The compiled file, from the same folder. Return addresses name it. */
  output: string;
  /** The package's folder, from the compiled file's folder. A bundle has none. */
  root: string | undefined;
  /** The specifier by which the compiled file imports its table. */
  table: string;
  /** The source, from the map's folder. */
  source: string;
  /** The URL for the `sourceMappingURL` comment, if the code should have one. */
  mapUrl: string | undefined;
}
