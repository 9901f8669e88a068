import { isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import { LoadError, type Provider } from "../../run/provider.js";
import type { Mode, Served } from "../pipes.js";
import { ask, receive } from "./ask.js";

/** A package's own JavaScript, about which srcd has nothing to say. Most modules are such. */
const INSTALLED = /\/node_modules\/.*\.(?:[cm]?js|json|node)$/;
const IS_PATH = /^(?:\/|[a-z]:)/i;

/** Gets a live program's code from srcd, which must know just what the program has. */
export function createProvider(mode: Mode): Provider {
  /** By the path and by the URL of each module that srcd has served. */
  const served = new Map<string, { file: string; targets: Served["targets"] }>();
  return {
    shortcut(specifier, parentURL, conditions) {
      const parent = served.get(parentURL);
      if (!parent || isBuiltin(specifier)) return undefined;
      if (Object.hasOwn(parent.targets, specifier)) return parent.targets[specifier]!.url;
      // What is left is a package or an `import()`, which may have to lead to a facade.
      return /^\w+:|.[?#%]/.test(specifier)
        ? undefined
        : ask("resolve", specifier, parent.file, conditions).url;
    },
    resolve(specifier, importer, conditions) {
      if (INSTALLED.test(IS_PATH.test(specifier) ? specifier : importer)) return undefined;
      const targets = served.get(importer)?.targets;
      const known = targets && Object.hasOwn(targets, specifier) ? targets[specifier] : undefined;
      return (known ?? ask("resolve", specifier, importer, conditions)).file;
    },
    load(file, query = "") {
      // srcd must know of every file that a waiting process has, to tell when it is stale.
      if (INSTALLED.test(file) && mode === "run") return undefined;
      const answer = ask("load", file, query);
      if (!answer) return undefined;
      if ("fault" in answer) throw new LoadError(answer.fault, answer.problems);
      const { format, bytes, targets } = answer;
      served.set(format === "esm" ? pathToFileURL(file).href + query : file, { file, targets });
      return { format, code: receive(bytes) };
    },
  };
}
