import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // These need Neovim, Chromium, git and a registry: see `npm run test:integration`.
    exclude: ["test/integration/**"],
    // Tests run the built package as Node loads it, not as Vite would transform it.
    server: { deps: { external: [/\/dist\//] } },
    // Many tests start processes; the limit only catches a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
