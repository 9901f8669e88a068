// From Node 22.15 on, `require` of an ES module fails on the loader's thread: it asks that thread's
// hooks for each import synchronously, and they are asynchronous. srcd loads its compiler that way,
// so while one of its modules loads there, hooks of the synchronous kind answer for its imports.
import { readFileSync } from "node:fs";
import Module, { isBuiltin } from "node:module";
import { fileURLToPath } from "node:url";
import { registerHooks, type SynchronousHooks } from "./node-version.js";
import { OWN_FOLDER, standIn } from "./stand-in.js";

type Compile = (this: Module, source: string, file: string, format?: string) => unknown;

/** The URLs that Node could not resolve, and so cannot load. */
const answered = new Set<string>();

const hooks: SynchronousHooks = {
  resolve(specifier, context, next) {
    try {
      return next(specifier, context);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_METHOD_NOT_IMPLEMENTED") throw error;
      const url = urlOf(specifier, context.parentURL!);
      answered.add(url);
      return { url, shortCircuit: true };
    }
  },
  load(url, context, next) {
    if (!answered.delete(url)) return next(url, context);
    if (isBuiltin(url)) return { format: "builtin", shortCircuit: true };
    return { format: "module", source: sourceAt(url), shortCircuit: true };
  },
};

/** Call it on the loader's thread, before any `require` of an ES module. */
export function answerOwnImports(): void {
  if (!registerHooks) return;
  const register = registerHooks;
  const prototype = Module.prototype as unknown as { _compile: Compile };
  const { _compile: compile } = prototype;
  prototype._compile = function (source, file, format) {
    const registered = file.startsWith(OWN_FOLDER) ? register(hooks) : undefined;
    try {
      return compile.call(this, source, file, format);
    } finally {
      registered?.deregister();
    }
  };
}

function urlOf(specifier: string, parentURL: string): string {
  if (isBuiltin(specifier)) return specifier.replace(/^(?:node:)?/, "node:");
  if (specifier.startsWith(".")) return new URL(specifier, parentURL).href;
  return standIn(specifier, fileURLToPath(parentURL));
}

function sourceAt(url: string): Buffer {
  return url.startsWith("data:")
    ? Buffer.from(url.slice(url.indexOf(",") + 1), "base64")
    : readFileSync(fileURLToPath(url));
}
