// What the hooks for `import` do with packages' ES modules. They may run on Node's loader thread.
//
// Node has no hook for a module being run, so each gets one more line:
//
//     ;globalThis.__srcd_agent?.evaluated("file:///app/node_modules/a/index.js");
//
// A module that was loaded early has run already. An import of it leads to a *gate*, which runs at
// the moment when the module itself would have:
//
//     export * from "file:///app/node_modules/a/index.js";
//     globalThis.__srcd_agent?.reached("file:///app/node_modules/a/index.js");
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import type { PackageHooks } from "../../../run/provider.js";
import { AGENT } from "../../protocol.js";
import { stringify } from "../builtins.js";
import { recall, remember } from "./resolutions.js";

/** By URL, the modules that an `import` has run early. CommonJS and JSON are "other". */
export type EsModules = Map<string, "module" | "other">;

export interface ModuleImport {
  parent: string;
  url: string;
}

const GATE = "?srcd-early";
const META_RESOLVE = "import.meta.resolve";
/** The same length as `META_RESOLVE`, so that no column moves. */
const OWN_RESOLVE = "__srcd_meta_resolve";

const imports: ModuleImport[] = [];
let gated: EsModules | undefined;
/** Between the main thread and the loader's, if there is one. */
let port: MessagePort | undefined;

export function setPort(given: MessagePort): void {
  port = given;
}

/** The imports of packages' modules since the last call. */
export function takeImports(): ModuleImport[] {
  for (let next; (next = port && receiveMessageOnPort(port));)
    imports.push(next.message as ModuleImport);
  return imports.splice(0);
}

export function setGated(modules: EsModules): void {
  gated = modules;
  port?.postMessage(modules);
}

const lexer = (): typeof import("es-module-lexer") =>
  createRequire(import.meta.url)("es-module-lexer");

const isInstalled = (url: string): boolean =>
  url.startsWith("file:") && url.includes("/node_modules/");

/** `toMain` is given on the loader's thread. */
export function packageHooks(toMain: MessagePort | undefined): PackageHooks {
  return {
    recall,
    remember,
    resolved(result, parent = "") {
      const { url } = result;
      if (!isInstalled(url) || parent === url + GATE) return result;
      if (toMain) toMain.postMessage({ parent, url } satisfies ModuleImport);
      else imports.push({ parent, url });
      gated ??= toMain && (receiveMessageOnPort(toMain)?.message as EsModules | undefined);
      const isGated = gated?.has(url) && !url.endsWith(".json");
      return isGated ? { ...result, url: url + GATE, format: "module" } : result;
    },
    load: (url) => (url.endsWith(GATE) ? gateFor(url.slice(0, -GATE.length)) : undefined),
    edit(url, source) {
      if (url.endsWith(GATE)) return source;
      const text = source.includes(META_RESOLVE) ? hideGates(source) : source;
      return isInstalled(url)
        ? `${text}\n;globalThis.${AGENT}?.evaluated(${stringify(url)});`
        : text;
    },
  };
}

function gateFor(url: string): string {
  const from = stringify(url);
  const hasDefault =
    gated?.get(url) === "other" ||
    lexer()
      .parse(readFileSync(fileURLToPath(url), "utf8"))[1]
      .some((each) => "name" in each && each.name === "default");
  const named = `export * from ${from};${hasDefault ? ` export { default } from ${from};` : ""}`;
  return `${named} globalThis.${AGENT}?.reached(${from});`;
}

/** `import.meta.resolve` goes through the same hook as `import`, and must not give a gate's URL. */
function hideGates(source: string): string {
  let text = source;
  try {
    lexer()
      .parse(source)[0]
      .forEach(({ start }) => {
        if (!source.startsWith(`${META_RESOLVE}(`, start)) return;
        text = text.slice(0, start) + OWN_RESOLVE + text.slice(start + OWN_RESOLVE.length);
      });
  } catch {
    return source; // Node will report what is wrong with it.
  }
  const body = `return ${META_RESOLVE}.apply(import.meta, arguments).replace(${stringify(GATE)}, "");`;
  return `${text}\n;function ${OWN_RESOLVE}() { ${body} }`;
}
