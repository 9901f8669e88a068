import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // The first need Neovim, Chromium, git and a registry: see `npm run test:integration`.
    // The second take minutes: see `npm run test:packages`.
    exclude: ["test/integration/**", "test/packages/**"],
    // Tests run the built package as Node loads it, not as Vite would transform it.
    server: { deps: { external: [/\/dist\//] } },
    // Many tests start processes; the limit only catches a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
