import Module, { type LoadFnOutput, type ResolveFnOutput } from "node:module";
import type { LoadHookContext, ResolveHookContext } from "node:module";

type Hook<Context, Result> = (
  name: string,
  context: Context,
  next: (name: string, context: Context) => Result,
) => Result;

export interface SynchronousHooks {
  resolve: Hook<ResolveHookContext, ResolveFnOutput>;
  load: Hook<LoadHookContext, LoadFnOutput>;
}

type RegisterHooks = (hooks: Partial<SynchronousHooks>) => { deregister(): void };

/** Node has it from 22.15 on. */
export const registerHooks: RegisterHooks | undefined = (
  Module as unknown as { registerHooks?: RegisterHooks }
).registerHooks;

/**
 * By major version, the first release whose `registerHooks` is sound. Before it, having any such
 * hook leaves every imported CommonJS package with a `require` that lacks `require.cache`.
 */
const SOUND_SINCE: Record<number, [minor: number, patch: number] | undefined> = {
  22: [22, 3],
  24: [11, 1],
  25: [1, 0],
};
const ALWAYS_SOUND_FROM = 26;

export function hasSoundHooks(): boolean {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split(".").map(Number);
  const since = SOUND_SINCE[major];
  return since ? (minor - since[0] || patch - since[1]) >= 0 : major >= ALWAYS_SOUND_FROM;
}
