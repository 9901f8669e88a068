// Gets a live program's code from srcd, which must know exactly which code the program has loaded.
import { isBuiltin } from "node:module";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import { isPackageScript } from "../../run/hooks.js";
import { installHooks } from "../../run/install.js";
import { hasSoundHooks } from "../../run/node-version.js";
import { type CompiledModule, LoadError, type Provider } from "../../run/provider.js";
import type { Served, Target } from "../pipes.js";
import { type Address, ask, askForCode, connect, isConnected } from "./ask.js";
import { hasOwn } from "./builtins.js";
import { packageHooks, setPort } from "./packages/es-modules.js";

/** What Node's loader thread needs, if there is one. */
interface ProviderData {
  address: Address | undefined;
  port: MessagePort | undefined;
}

export function installLiveHooks(address: Address | undefined): Promise<void> {
  const channel = hasSoundHooks() ? undefined : new MessageChannel();
  if (channel) setPort(channel.port1);
  const data: ProviderData = { address, port: channel?.port2 };
  return installHooks({ url: import.meta.url, data, transferList: channel && [channel.port2] });
}

export async function createProvider({ address, port }: ProviderData): Promise<Provider> {
  const isLoaderThread = !isConnected();
  if (isLoaderThread) await connect("loader", address);
  /** By the path and by the URL of each module that srcd has served. */
  const served = new Map<string, Served>();
  /** What srcd has sent before it was asked for. */
  const ahead = new Map<string, { module: Served; code: Buffer }>();

  const targetOf = (specifier: string, parent: Served | undefined): Target | undefined =>
    parent && hasOwn(parent.targets, specifier) ? parent.targets[specifier] : undefined;
  const accept = (module: Served, code: Buffer, query: string): CompiledModule => {
    if (!query) served.set(module.file, module);
    if (module.format === "esm") served.set(pathToFileURL(module.file).href + query, module);
    return { format: module.format, code: code.toString() };
  };

  return {
    packages: packageHooks(isLoaderThread ? port : undefined),
    shortcut(specifier, parentURL, conditions) {
      const parent = served.get(parentURL);
      if (!parent || isBuiltin(specifier)) return undefined;
      const known = targetOf(specifier, parent);
      if (known) return known.url;
      // What is left is an `import()`, which may have to lead to a proxy module.
      return /^\w+:|.[?#%]/.test(specifier)
        ? undefined
        : ask("resolve", specifier, parent.file, conditions).url;
    },
    requireShortcut(specifier, importer) {
      const parent = served.get(importer);
      const target = parent?.format === "cjs" ? targetOf(specifier, parent) : undefined;
      if (!target) return undefined;
      const { file } = target;
      if (file === undefined) return null;
      return ahead.has(file) || served.has(file) ? file : undefined;
    },
    resolve(specifier, importer, conditions) {
      if (isAbsolute(specifier) && isPackageScript(specifier)) return undefined;
      const parent = served.get(importer);
      const isSameKind = (parent?.format === "cjs") === conditions.includes("require");
      const known = isSameKind ? targetOf(specifier, parent) : undefined;
      return (known ?? ask("resolve", specifier, importer, conditions)).file;
    },
    load(file, query = "") {
      const sent = query ? undefined : ahead.get(file);
      if (sent) return (ahead.delete(file), accept(sent.module, sent.code, query));
      const { answer, code } = askForCode("load", [file, query]);
      if ("fault" in answer) throw new LoadError(answer.fault, answer.problems);
      let end = 0;
      const all = answer.map((module) => ({
        module,
        code: code.subarray(end, (end += module.bytes)),
      }));
      all.slice(1).forEach((each) => ahead.set(each.module.file, each));
      return all[0] && accept(all[0].module, all[0].code, query);
    },
  };
}
