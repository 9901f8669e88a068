import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // The first need Neovim, Chromium, git and a registry: see `npm run test:integration`.
    // The others take minutes: see `npm run test:packages` and `npm run test:slow`.
    exclude: ["test/integration/**", "test/packages/**", "test/slow/**"],
    // Tests run the built package as Node loads it, not as Vite would transform it.
    server: { deps: { external: [/\/dist\//] } },
    // A scratch project has no node_modules, and would otherwise fill the user's own cache.
    env: { SRCD_CACHE_DIR: fileURLToPath(new URL(".scratch/cache", import.meta.url)) },
    // Most of the time goes on waiting for child processes, so even two cores can take two files.
    maxWorkers: Math.max(availableParallelism() - 1, 2),
    // Many tests start processes; the limit only catches a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
