import { defineConfig } from "vitest/config";
import light from "../../vitest.config.mjs";

export default defineConfig({
  test: {
    ...light.test,
    include: ["test/stacks/*.test.mjs"],
    exclude: [],
    globalSetup: [...light.test.globalSetup, "test/stacks/install.mjs"],
    testTimeout: 900_000,
    maxWorkers: 2,
  },
});
