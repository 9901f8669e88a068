// The hooks for `import` where Node has no sound `registerHooks`. They run on a thread of their own.
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { Hooks } from "./hooks.js";
import { finishResolving, loadImport } from "./importing.js";
import { openProvider, type ProviderSource } from "./provider.js";

/** Absent while the provider's own modules are imported, which already pass through here. */
let hooks: Hooks | undefined;

export const initialize: InitializeHook<ProviderSource> = async (source) => {
  hooks = new Hooks(await openProvider(source));
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const url = hooks?.shortcut(specifier, context);
  if (url) return { url, shortCircuit: true };
  return finishResolving(
    await next(hooks?.resolve(specifier, context) ?? specifier, context),
    context,
  );
};

export const load: LoadHook = (url, context, next) =>
  (hooks && loadImport(hooks, url, context)) ?? next(url, context);
