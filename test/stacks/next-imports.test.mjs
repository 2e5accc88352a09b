import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectCallsRecorded, openPage } from "../support/bundles.mjs";
import { compareStack } from "../support/compare.mjs";
import { nextStack } from "./next.mjs";
import { stackSandbox } from "./stack.mjs";

const ON_NODE = ["/api/calls", "/server", "/legacy"];
const ON_EDGE = ["/api/edge", "/guarded"];

async function hydrate({ port }) {
  const { page, problems } = await openPage();
  await page.route("**/favicon.ico", (route) => route.fulfill());
  await page.goto(`http://127.0.0.1:${port}/browser`);
  await page.getByText("hydrated 5").waitFor();
  await page.close();
  return problems;
}

test.each(["--turbopack", "--webpack"])(
  "next build %s takes our import in every kind of file",
  async (flag) => {
    const box = stackSandbox("next-imports");
    const { build, answers, used, rows } = await compareStack(box, {
      ...nextStack(flag),
      requests: [
        ...ON_NODE,
        ...[...ON_EDGE, "/browser", "/api/client"].map((path) => ({ path, once: true })),
      ],
      use: hydrate,
    });
    expect(build.stdout + build.stderr).not.toMatch(/warning|reqhouse\/|critical dependency/i);
    expect(answers.filter(({ status }) => status !== 200)).toEqual([]);
    expect(used).toEqual([]);

    const rowOf = (path) => rows.find((row) => row.path === path);
    for (const path of ON_NODE) await expectCallsRecorded(box, rowOf(path));
    for (const path of ON_EDGE) expect([rowOf(path).user_id, rowOf(path).tags]).toEqual(["", {}]);
    expect(rowOf("/api/calls").route).toBe("/api/calls");

    // What a deployment would copy for the route: neither the whole project nor our engine.
    const traced = JSON.parse(
      readFileSync(join(box.cwd, ".next/server/app/api/client/route.js.nft.json")),
    ).files;
    expect(traced.filter((path) => /next\.config|middleware\.js|chdb|ffi-rs/.test(path))).toEqual([]);
  },
);
