import Module from "node:module";
import { withholdSourcesFromAssert } from "./assert-quotes.js";
import { hookRequire } from "./commonjs.js";
import { Hooks } from "./hooks.js";
import { finishResolving, loadImport } from "./importing.js";
import { hasSoundHooks, registerHooks, type SynchronousHooks } from "./node-version.js";
import { openProvider, type ProviderSource } from "./provider.js";

/** srcd's hook for `import`, where that runs on this thread. */
let resolve: SynchronousHooks["resolve"] | undefined;
let registered: { deregister(): void } | undefined;

/** From now on, this thread's `import` and `require` get their code from a provider. */
export async function installHooks(source: ProviderSource): Promise<void> {
  const hooks = new Hooks(await openProvider(source));
  // Fastify's autoloader skips or refuses TypeScript unless it knows the runner, or finds this.
  process.env["FASTIFY_AUTOLOAD_TYPESCRIPT"] ??= "1";
  const inThread = hasSoundHooks();
  hookRequire(hooks, { preloads: !inThread });
  if (!inThread) {
    withholdSourcesFromAssert();
    const { transferList = [], ...data } = source;
    return Module.register("./loader-thread.js", import.meta.url, { data, transferList });
  }
  resolve = (specifier, context, next) => {
    if (context.conditions.includes("require")) return next(specifier, context);
    return hooks.resolveImport(specifier, context, (wanted, finish) =>
      finish(finishResolving(next(wanted, context), context)),
    );
  };
  setResolveHook(true);
  registerHooks!({
    load: (url, context, next) =>
      hooks.afterLoad(url, loadImport(hooks, url, context) ?? next(url, context)),
  });
}

/** Turning it on again puts it in front of every hook that has been registered since. */
export function setResolveHook(isOn: boolean): void {
  if (isOn) return void (registered ??= resolve && registerHooks!({ resolve }));
  registered?.deregister();
  registered = undefined;
}
