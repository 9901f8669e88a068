import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  test: {
    ...base.test,
    include: ["test/integration/*.test.ts"],
    exclude: [],
    // An install from git fetches every dev dependency and builds. The limit only catches a hang.
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
