import type { AsyncHook } from "node:async_hooks";
import { promiseHooks } from "node:v8";

export function enableWithoutPromises(hook: AsyncHook): void {
  const { createHook: original } = promiseHooks;
  promiseHooks.createHook = () => () => {};
  try {
    hook.enable();
  } finally {
    promiseHooks.createHook = original;
  }
}
