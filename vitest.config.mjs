import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.mjs"],
    exclude: ["test/stacks/**"],
    globalSetup: ["test/support/programs.mjs", "test/support/shared-engine.mjs"],
    reporters: ["default", "./test/support/no-skips-reporter.mjs"],
    // Tests run the built package, as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    // Only a guard against hanging: no test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    maxWorkers: 3,
  },
});
