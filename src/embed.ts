// The `srcd/compiler` entry.
import type { Compiler as Core } from "./compiler/compiler.js";
import { createHost } from "./project/host.js";
import { tsconfigReader } from "./project/load.js";
import { absolute, realPath } from "./project/paths.js";
import type { CompilerOptionsJson } from "./project/project.js";
import { rootDirOf } from "./project/sources.js";

export type {
  Diagnostic,
  FilePosition,
  FunctionUnit,
  Output,
  Position,
  TextEdit,
  Update,
} from "./compiler/results.js";
export type {
  DaemonEvent,
  ErrorEvent,
  ProgressEvent,
  ReadyEvent,
  ReloadEvent,
  RemoveEvent,
  UpdateEvent,
  WarningEvent,
} from "./daemon/events.js";
export { watch, type Daemon, type DaemonEvents, type WatchOptions } from "./daemon/watch.js";
export { ConfigError, type Excerpt, type Problem } from "./project/problems.js";
export type { SourceLocation } from "./runtime/location.js";

/** Compiles the files that it is given, and keeps them. A `file` is relative to its root. */
export type Compiler = Omit<Core, "layout" | "pieces" | "save" | "surface" | "questions">;

export interface CreateCompilerOptions {
  /** The folder that file names are relative to. The working directory by default. */
  root?: string | undefined;
  /** Overrides the root's tsconfig.json, in its spelling. */
  compilerOptions?: CompilerOptionsJson | undefined;
}

/**
 * A compiler whose outputs are what `srcd build` would write. It writes no files.
 *
 * @throws {ConfigError}
 */
export async function createCompiler(options: CreateCompilerOptions = {}): Promise<Compiler> {
  const root = realPath(absolute(options.root ?? "."));
  const project = (await tsconfigReader())(
    absolute(root, "tsconfig.json"),
    options.compilerOptions,
  );
  const host = createHost(project, { to: "disk", rootDir: rootDirOf(project) });
  const core = await import("./compiler/compiler.js");
  return core.Compiler.create(host, project.options, project.srcd);
}
