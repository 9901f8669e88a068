// Prints the helpers that lowered code calls. `printHelpers(["__exportStar"])` gives:
//
//   var __createBinding = (this && this.__createBinding) || …;
//   var __exportStar = (this && this.__exportStar) || function(m, exports) { … };

import { ts } from "../../syntax/parsing/typescript.js";
import type { EmitHelper } from "./transformers.js";

/**
 * TypeScript's helpers by name. It has no public list, so each is noted when a transform requests
 * it.
 */
const known = new Map<string, EmitHelper>();

/** srcd's own helper. Unlike `__importDefault`, it leaves alone any module that has a `default`. */
export const DEFAULT_OR_MODULE = "__defaultOrModule";

noteHelper({
  name: "srcd:defaultOrModule",
  importName: DEFAULT_OR_MODULE,
  scoped: false,
  text: `var ${DEFAULT_OR_MODULE} = function (mod) {
    return mod && (mod.__esModule || "default" in Object(mod)) ? mod : { default: mod };\n};`,
});

/** The methods of TypeScript's helper factory that request those which code written here calls. */
const FACTORY_METHODS = [
  "createDecorateHelper",
  "createMetadataHelper",
  "createParamHelper",
  "createImportDefaultHelper",
  "createImportStarHelper",
  "createExportStarHelper",
  "createRewriteRelativeImportExtensionsHelper",
] as const;

type HelperFactory = Record<(typeof FACTORY_METHODS)[number], (...args: unknown[]) => unknown>;

function noteOwnHelpers(): void {
  const { createEmitHelperFactory } = ts as unknown as {
    createEmitHelperFactory(context: object): HelperFactory;
  };
  const factory = createEmitHelperFactory({
    factory: ts.factory,
    getCompilerOptions: () => ({}),
    requestEmitHelper: noteHelper,
  });
  // Only the request matters, and not the call that each method builds from its arguments.
  const name = ts.factory.createIdentifier("m");
  for (const method of FACTORY_METHODS)
    factory[method](method === "createDecorateHelper" ? [] : name, name);
}

export function noteHelper(helper: EmitHelper): void {
  known.set(helper.importName, helper);
  helper.dependencies?.forEach(noteHelper);
}

/** The declarations of these helpers and of those that they call, in a fixed order. */
export function printHelpers(names: string[]): string {
  if (names.some((name) => !known.has(name))) noteOwnHelpers();
  const needed = new Map<string, string>();
  const add = (helper: EmitHelper): void => {
    needed.set(helper.importName, helper.text);
    helper.dependencies?.forEach(add);
  };
  for (const name of names) add(known.get(name)!);
  return [...needed.keys()]
    .sort()
    .map(
      (name) =>
        `${needed
          .get(name)!
          .trim()
          .replace(/\r?\n {1,12}/g, "\n")}\n`,
    )
    .join("");
}
