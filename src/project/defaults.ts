// srcd compiles with TypeScript 6, which changed several defaults. This file spells out the earlier
// ones for a project that has an earlier version installed.
import type TypeScript from "typescript";
import type { Options } from "../codegen/settings.js";
import { ts } from "../syntax/parsing/typescript.js";

export function isNodeModule({ module }: TypeScript.CompilerOptions): boolean {
  return module !== undefined && module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
}

/**
 * Adds what TypeScript 5 assumes, where that changes how the output behaves.
 *
 * `target` stays unset. Its default was ES5, which srcd does not write, and it reaches behaviour
 * only through `module` and `useDefineForClassFields`.
 */
export function withVersion5Defaults(options: TypeScript.CompilerOptions): Options {
  const { target, module, moduleResolution, strict = false } = options;
  const filled: Options = { ...options };
  filled.alwaysStrict ??= strict;
  filled.strictNullChecks ??= strict;
  if (target === undefined && !isNodeModule(options)) filled.useDefineForClassFields ??= false;
  // Version 5 refuses `bundler` with CommonJS, so such a project means ES modules.
  if (target === undefined && moduleResolution !== ts.ModuleResolutionKind.Bundler) {
    filled.module ??= ts.ModuleKind.CommonJS;
  }
  const impliesInterop = isNodeModule(options) || module === ts.ModuleKind.Preserve;
  if (options.esModuleInterop === undefined && !impliesInterop) {
    filled.esModuleInterop = false;
    filled.defaultImportFallback = true;
  }
  return filled;
}
