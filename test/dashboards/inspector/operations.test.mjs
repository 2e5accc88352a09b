import { expect, test } from "vitest";
import { send } from "../../support/http.mjs";
import { sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { serve } from "./support.mjs";

test("a crash under status 200 shows in the overview, and operations have a page", async () => {
  const box = sandbox();
  const entry = { kind: "operation", message: "", offsetMs: 1, durationMs: 2, count: 1, keepMs: 0 };
  const call = (operation, exceptionType) => ({
    ...{ method: "POST", target: "/graphql", route: "/graphql", operation, exceptionType },
    entries: [{ ...entry, name: operation, flags: exceptionType ? ["failed"] : [], data: {}, tags: {} }],
  });
  await seedRequests(box, [
    call("query Cart", ""),
    call("query User", "TypeError"),
    call("query User", "TypeError"),
  ]);
  const { port } = await serve(box.config());
  const page = async (path) => (await send(port, path)).text.replace(/(<[^>]+>\s*)+/g, "|");

  expect(await page("/")).toContain("|With an exception|2|under any status|");
  expect(await page("/endpoints")).toMatch(/\/graphql \(query User\).*\/graphql \(query Cart\)/s);
  const found = await page(`/requests?q=${encodeURIComponent('endpoint:"/graphql (query Cart)"')}`);
  expect(found.match(/\|query \w+(?=\|)/g)).toEqual(["|query Cart"]);
  expect(await page("/recorders/operation")).toMatch(/query User.*query Cart/s);
});
