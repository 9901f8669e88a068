export interface PluginOptions {
  /** A tsconfig, or its folder, for every source. By default each takes the one that includes it. */
  project?: string | undefined;
  /** Overrides the tsconfig, in its spelling. */
  compilerOptions?: Record<string, unknown> | undefined;
}
