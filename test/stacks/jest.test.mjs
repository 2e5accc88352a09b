import { expect, test } from "vitest";
import { bin, stackSandbox } from "./stack.mjs";

// With jsdom, Jest resolves by the "browser" condition although it runs on Node.js.
test.each(["node", "jsdom"])("an app's Jest tests get the real API in the %s environment", async (name) => {
  const args = bin("jest", `--env=${name}`, "--no-cache", "--no-watchman").slice(1);
  const { code, stderr } = await stackSandbox("jest").spawn(process.execPath, args).exited;
  expect(code, stderr).toBe(0);
});
