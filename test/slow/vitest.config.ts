import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  test: {
    ...base.test,
    include: ["test/slow/*.test.ts"],
    exclude: [],
    // A test may build a large package twice and run its tests twice. The limit only catches a hang.
    testTimeout: 900_000,
  },
});
