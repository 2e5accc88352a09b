import { defineConfig } from "vitest/config";

const STACKS = "test/stacks/*.test.mjs";
/** Clusters, faults, installs, a browser and long runs. `npm test` leaves them out, to stay under ten minutes. */
const HEAVY = [
  "cli/{demo,doctor}",
  "compatibility/last-release",
  "dashboards/inspector/{pages,markup}",
  "exporter/harm/memory",
  "exporter/recorders/{bundled-drivers,other-versions}",
  "exporter/sources/access-logs/{import,long-logs}",
  "exporter/sources/coverage",
  "exporter/sources/spans/in-an-app",
  "exporter/upkeep/*",
  "faults/*",
  "package/{bundling,docs-commands,install,same-behaviour}",
  "schema/{cluster,migrations}",
].map((name) => `test/${name}.test.mjs`);
/** What depends on Node's own AsyncLocalStorage, HTTP, undici and module loader. */
const CAPTURE = "test/exporter/{sources/http,recorders,tracing,harm}/**/*.test.mjs";
const STARTS_NO_APP = "**/{entry-recorder,express-layer,fingerprint}.test.mjs";
const ONLY_ON_24 = "test/exporter/node-24.test.mjs";

const project = (name, options) => ({
  test: {
    name,
    // Tests run the built package, as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    // Only a guard against hanging: no test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    ...options,
  },
});

export default defineConfig({
  test: {
    globalSetup: ["test/support/programs.mjs", "test/support/shared-engine.mjs"],
    reporters: ["default", "./test/support/no-skips-reporter.mjs"],
    maxWorkers: 3,
    projects: [
      project("quick", { include: ["test/**/*.test.mjs"], exclude: [STACKS, ONLY_ON_24, ...HEAVY] }),
      project("heavy", { include: HEAVY, testTimeout: 400_000 }),
      project("node24", {
        include: [CAPTURE, ONLY_ON_24],
        exclude: [STARTS_NO_APP],
        globalSetup: ["test/support/on-node-24.mjs"],
        testTimeout: 400_000,
      }),
      project("stacks", {
        include: [STACKS],
        globalSetup: ["test/stacks/install.mjs"],
        testTimeout: 900_000,
      }),
    ],
  },
});
