// The provider of a program that compiles for itself. It loads nothing until it is first asked, which
// on the main thread of a program of ES modules may be never.
import { createRequire } from "node:module";
import type { Problem } from "../project/problems.js";
import { ExitStatus } from "../report/exit-status.js";
import { loadHasher } from "../syntax/text/hash.js";
import { explainFormatError } from "./format-errors.js";
import { LoadError, type Provider } from "./provider.js";
import { addShared, type SharedSet } from "./shared-set.js";

const require = createRequire(import.meta.url);

export interface ProviderData {
  /** The absolute path of a tsconfig. */
  project: string | undefined;
  cache: boolean;
  json: boolean;
  /** Whether to compile to CommonJS, whatever the tsconfig says. */
  isCommonJs: boolean;
  /** The warnings that were shown. Several threads may meet the same one. */
  shown: SharedSet;
}

export async function createProvider(data: ProviderData): Promise<Provider> {
  await loadHasher();
  let provider: Provider | undefined;
  return {
    resolve: (...args) => (provider ??= open(data)).resolve(...args),
    load: (...args) => (provider ??= open(data)).load(...args),
  };
}

function open(data: ProviderData): Provider {
  const { CachedProvider } =
    require("./cached-provider.js") as typeof import("./cached-provider.js");
  return new CachedProvider({
    cache: data.cache,
    project: data.project,
    isCommonJs: data.isCommonJs,
    warn(problems) {
      const fresh = problems.filter((problem) => addShared(data.shown, JSON.stringify(problem)));
      if (fresh.length > 0) show(fresh, data);
    },
  });
}

/** A program may catch the error, as a test runner does. If it does not, it is shown as a build's. */
export function exitOnLoadError(data: ProviderData): void {
  process.on("uncaughtExceptionMonitor", (error) => {
    if (process.listenerCount("uncaughtException") === 0) explainFormatError(error);
    if (!LoadError.is(error) || process.listenerCount("uncaughtException") > 0) return;
    show(error.problems, data);
    process.exit(error.fault === "source" ? ExitStatus.errors : ExitStatus.misuse);
  });
}

function show(problems: Problem[], { json, project }: ProviderData): void {
  const { showProblems } =
    require("../report/from-program.js") as typeof import("../report/from-program.js");
  showProblems(problems, json, project);
}
