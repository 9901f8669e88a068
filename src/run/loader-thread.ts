// The hooks for `import` where Node has no sound `registerHooks`. They run on a thread of their own.
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { Hooks } from "./hooks.js";
import { finishResolving, loadImport } from "./importing.js";
import { openProvider, type ProviderSource } from "./provider.js";
import { answerOwnImports } from "./thread-requires.js";

/** Absent while the provider's own modules are imported, which already pass through here. */
let hooks: Hooks | undefined;

export const initialize: InitializeHook<ProviderSource> = async (source) => {
  answerOwnImports();
  hooks = new Hooks(await openProvider(source));
};

export const resolve: ResolveHook = (specifier, context, next) =>
  hooks?.resolveImport(specifier, context, async (wanted, finish) =>
    finish(finishResolving(await next(wanted, context), context)),
  ) ?? next(specifier, context);

export const load: LoadHook = async (url, context, next) => {
  const loaded = (hooks && loadImport(hooks, url, context)) ?? (await next(url, context));
  return hooks?.afterLoad(url, loaded) ?? loaded;
};
