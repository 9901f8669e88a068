import { defineConfig } from "vitest/config";
import { shared } from "../../vitest.config.js";

export default defineConfig({
  test: {
    ...shared,
    include: ["test/packages/*.test.ts"],
    // A test may build a large package twice and run its tests twice. The limit only catches a hang.
    testTimeout: 900_000,
  },
});
