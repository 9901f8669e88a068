// Yarn's Plug'n'Play keeps packages in archives, and Node 20 resolves the imports of a required ES
// module without asking Yarn. srcd loads much of itself that way, so there each such import is
// required first, and replaced by a module that needs no resolving:
//
//     import { a } from "./a.js";   →   import { a } from "data:text/javascript,…";
import Module, { createRequire, isBuiltin } from "node:module";
import { OWN_FOLDER, standIn } from "./stand-in.js";

type Compile = (this: Module, source: string, file: string, format?: string) => unknown;

const require = createRequire(import.meta.url);

export function requireOwnImports(): void {
  const prototype = Module.prototype as unknown as { _compile: Compile };
  const { _compile: compile } = prototype;
  /** Above zero while srcd's dependencies are being loaded for it. */
  let depth = 0;
  prototype._compile = function (source, file, format) {
    const isOwn = depth > 0 || file.startsWith(OWN_FOLDER);
    // Yarn's loader gives no format.
    if (!isOwn || !isEsModule(source)) return compile.call(this, source, file, format);
    depth++;
    try {
      return compile.call(this, withImportsRequired(source, file), file, "module");
    } finally {
      depth--;
    }
  };
}

const parse: typeof import("es-module-lexer").parse = (source) =>
  (require("es-module-lexer") as typeof import("es-module-lexer")).parse(source);

/** The first test is quick, and keeps the lexer from being asked about itself as it loads. */
const isEsModule = (source: string): boolean =>
  /^(?:import|export) /m.test(source) && parse(source)[3];

function withImportsRequired(source: string, file: string): string {
  let result = source;
  for (const each of parse(source)[0].toReversed()) {
    if ((each.type !== "static" && each.type !== "reexport-star") || isBuiltin(each.specifier))
      continue;
    const url = JSON.stringify(standIn(each.specifier, file));
    // The offsets leave out the quotes.
    result = result.slice(0, each.start - 1) + url + result.slice(each.end + 1);
  }
  return result;
}
