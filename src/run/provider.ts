import type { ResolveFnOutput } from "node:module";
import type { TransferListItem } from "node:worker_threads";
import type { Problem } from "../project/problems.js";
import type { Format } from "../project/project.js";
import { loadOwnModule } from "./own-module.js";

export interface CompiledModule {
  format: Format;
  /** As Node is to run it: with an inline map, if it is to have one. */
  code: string;
  /** What `code` imports as its own name with `TABLE_QUERY`. It has the same format. */
  table?: string | undefined;
}

/**
 * Where the hooks get code from. Paths are absolute, with forward slashes. Each thread has its own
 * provider. A CommonJS file that is imported is loaded twice: once for its exports' names.
 */
export interface Provider {
  /** The file that an import means, or nothing to leave that to Node. */
  resolve(specifier: string, importer: string, conditions: readonly string[]): string | undefined;
  /** The URL of a module that an `import` means, where Node need not look at the disk for it. */
  shortcut?(
    specifier: string,
    parentURL: string,
    conditions: readonly string[],
  ): string | undefined;
  /** The same for `require`: a real path, or `null` if it is known to be none of the provider's. */
  requireShortcut?(specifier: string, importer: string): string | null | undefined;
  /**
   * Nothing for a file that Node is to load as it is. `query` is its URL's, with the `?`.
   *
   * @throws {LoadError}
   */
  load(file: string, query?: string): CompiledModule | undefined;
  packages?: PackageHooks;
}

/** A say in what Node resolves and loads by itself. */
export interface PackageHooks {
  /** What a specifier meant before. `importer` is a path for `require`, and otherwise a URL. */
  recall(specifier: string, importer: string): string | undefined;
  remember(specifier: string, importer: string, answer: string): void;
  resolved(result: ResolveFnOutput, parentURL: string | undefined): ResolveFnOutput;
  /** The source of an ES module that is not on disk. */
  load(url: string): string | undefined;
  /** Gives the source of an ES module as Node is to run it. */
  edit(url: string, source: string): string;
}

/** How a thread gets its provider. */
export interface ProviderSource<Data = unknown> {
  /** Of a module that exports `createProvider(data)`, which may be asynchronous. */
  url: string;
  /** Passed to the loader thread by structured clone. */
  data: Data;
  transferList?: TransferListItem[] | undefined;
}

export async function openProvider({ url, data }: ProviderSource): Promise<Provider> {
  const module = await loadOwnModule<{ createProvider(data: unknown): Promise<Provider> }>(url);
  return module.createProvider(data);
}

const CODE = "ERR_SRCD_LOAD";

/** A source or its configuration has errors. */
export class LoadError extends Error {
  readonly code: string = CODE;
  readonly fault: "source" | "configuration";
  /** With absolute paths. */
  readonly problems: Problem[];

  constructor(fault: LoadError["fault"], problems: Problem[]) {
    super(problems.map((p) => `${p.file}:${p.line}:${p.column}: ${p.message}`).join("\n"));
    this.fault = fault;
    this.problems = problems;
  }

  /** An error that comes from another thread keeps its fields, but not its class. */
  static is(error: unknown): error is LoadError {
    return (error as { code?: unknown } | null | undefined)?.code === CODE;
  }
}
