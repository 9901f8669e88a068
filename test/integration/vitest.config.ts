import { defineConfig } from "vitest/config";
import { shared } from "../../vitest.config.js";

export default defineConfig({
  test: {
    ...shared,
    include: ["test/integration/*.test.ts"],
    // An install from git fetches every dev dependency and builds. The limit only catches a hang.
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
