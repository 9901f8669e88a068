// Sources are loaded, not transformed: a location must come from the text on disk, before any other
// plugin has rewritten it, and only a loaded module may have a map with several sources.
import { basename, isAbsolute } from "node:path";
import type { UnpluginContext, UnpluginMessage } from "unplugin";
import { absolute, relative, TABLE_QUERY } from "../project/paths.js";
import type { Problem } from "../project/problems.js";
import type { CompiledMap } from "../runtime/frames.js";
import { loadHasher } from "../syntax/text/hash.js";
import type { BundledModule, BundledModules } from "./modules.js";

/** A first, cheap test of a module's id, which the bundler can make without calling the plugin. */
export const SCRIPT: RegExp = /\.(?:[cm]?[jt]s|[jt]sx)(?:\?|$)/;

/** These ask for something about a file, such as its text, and not for its code. */
const ASSET_QUERY = /[?&](?:raw|url|worker|sharedworker)(?:&|$)/;

/** It says that a map lies beside this code, which a bundler would leave in other code. */
const STAMP = /\/\/# srcdId=\w+\n$/;

export interface LoadRequest {
  /** The source's absolute path. */
  path: string;
  isTable: boolean;
}

export interface LoadedFile {
  code: string;
  map: {
    version: number;
    sources: string[];
    sourcesContent?: string[];
    names: string[];
    mappings: string;
  };
}

export function requestOf(id: string): LoadRequest | undefined {
  const path = id.split("?", 1)[0]!;
  const query = id.slice(path.length);
  if (!isAbsolute(path) || !SCRIPT.test(path) || ASSET_QUERY.test(query)) return undefined;
  return { path: absolute(path), isTable: query === TABLE_QUERY };
}

/** What may be left for the bundler to compile: JSX, where the tsconfig preserves it. */
export function loaderSyntaxOf(path: string): "js" | "jsx" {
  return path.endsWith("x") ? "jsx" : "js";
}

/** Compiles a source, and has the bundler watch what that read. */
export async function compile(
  modules: BundledModules,
  { path }: LoadRequest,
  watch: (file: string) => void,
): Promise<BundledModule | undefined> {
  await loadHasher();
  const compiled = modules.compile(path);
  for (const file of modules.snapshot.takeUnwatched()) watch(file);
  return compiled;
}

/** Reports a source's problems, and gives the module that was asked for. */
export function deliver(
  { output, problems }: BundledModule,
  { path, isTable }: LoadRequest,
  bundler: UnpluginContext,
): LoadedFile {
  for (const problem of problems) {
    if (problem.severity === "error") bundler.error(messageOf(problem));
    else if (!isTable) bundler.warn(messageOf(problem));
  }
  // With no output the build has failed, and the bundler must not go on to read the source.
  if (!output || isTable) return withoutSource(output?.table ?? "", path);
  // The extension describes this code alone, and would be wrong for anything made from it.
  const { x_srcd: _extension, ...map } = JSON.parse(output.map) as LoadedFile["map"] & CompiledMap;
  return { code: output.code.replace(STAMP, ""), map };
}

/** Given no map, a bundler would show a table's text as that of the source whose path it shares. */
function withoutSource(code: string, path: string): LoadedFile {
  const sources = [`${encodeURIComponent(basename(path))}.srcd-table`];
  return {
    code,
    map: { version: 3, sources, sourcesContent: [code], names: [], mappings: "AAAA" },
  };
}

/** Bundlers count columns from 0, so the text has the position as srcd prints it everywhere else. */
function messageOf(problem: Problem): UnpluginMessage {
  const { file, line, column } = problem.generated ?? problem;
  const at = `${relative(process.cwd(), problem.file)}:${problem.line}:${problem.column}`;
  return { message: `${at}: ${problem.message}`, loc: { file, line, column: column - 1 } };
}
