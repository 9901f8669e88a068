import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export const shared = {
  // Tests run the built package as Node loads it, not as Vite would transform it.
  server: { deps: { external: [/\/dist\//] } },
  // A scratch project has no node_modules, and would otherwise fill the user's own cache.
  env: { SRCD_CACHE_DIR: fileURLToPath(new URL(".scratch/cache", import.meta.url)) },
  // Most of the time goes on waiting for child processes, so even two cores can take two files.
  maxWorkers: Math.max(availableParallelism() - 1, 2),
  // Many tests start processes; the limit only catches a hang.
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

const offline = {
  ...shared,
  // Node parses these certificates at every start, which can double the time that it takes.
  env: { ...shared.env, NODE_EXTRA_CA_CERTS: "" },
};

const SLOW = "test/**/*.slow.test.ts";

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...offline,
          name: "quick",
          include: ["test/**/*.test.ts"],
          // Those two folders have commands of their own.
          exclude: [SLOW, "test/integration/**", "test/packages/**"],
        },
      },
      // These start a program for every case, wait for a timeout, or have very large inputs.
      { test: { ...offline, name: "slow", include: [SLOW], testTimeout: 900_000 } },
    ],
  },
});
