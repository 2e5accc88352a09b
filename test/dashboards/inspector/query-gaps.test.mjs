import { expect, test } from "vitest";
import { serverWith, standIn } from "../../support/doctor.mjs";
import { send } from "../../support/http.mjs";
import { sandbox } from "../../support/sandbox.mjs";
import { serve } from "./support.mjs";

const plain = (html) => html.replace(/<[^>]+>/g, "");

/** The text of one column, by the path in each row. */
function column(html, title) {
  const rows = html
    .split("<tr>")
    .map((row) => [
      /\/(blind|mended|fine)/.exec(plain(row))?.[1],
      new RegExp(`data-title="${title}">(.*?)</td>`).exec(row)?.[1],
    ]);
  return Object.fromEntries(
    rows.filter(([path, cell]) => path && cell).map(([path, cell]) => [path, plain(cell)]),
  );
}

test("the queries of a process that cannot see them are not recorded, and those of others are 0", async () => {
  const box = sandbox();
  standIn(box, "sqlite3", "5.1.7");
  const runs = [
    ["shop", "/blind", 'require("sqlite3");'],
    ["shop", "/mended", ""],
    ["site", "/fine", ""],
  ];
  for (const [index, [service, path, load]] of runs.entries()) {
    const app = await box.startApp(box.write("app.cjs", serverWith(load)), {
      env: { OTEL_SERVICE_NAME: service },
    });
    await app.send(path);
    await box.requests(index + 1);
    await app.stop();
  }
  const [blind, mended] = await box.requests(3);
  const { port } = await serve(box.config());
  const page = async (path) => (await send(port, path)).text;
  const notice = "Queries are not recorded for shop (through sqlite3).";

  expect(column(await page("/requests"), "Queries")).toEqual({
    blind: "not recorded",
    mended: "0",
    fine: "0",
  });
  for (const [path, title] of [
    ["/endpoints?tab=costs", "Avg queries"],
    ["/saved/endpoint-costs", "avg_queries"],
    ["/saved/slowest", "query_count"],
  ])
    expect(column(await page(path), title), path).toMatchObject({ blind: "not recorded", fine: "0" });
  expect(plain(await page(`/requests/${blind.id}`))).toContain("queries not recorded");
  expect(plain(await page(`/requests/${mended.id}`))).toContain("0 queries");
  expect(plain(await page("/"))).toContain("not recorded for shop");
  for (const path of [
    "/queries",
    "/recorders/query",
    "/endpoints/one?endpoint=/blind",
    "/saved/frequent-queries",
  ])
    expect(plain(await page(path)), path).toContain(notice);
  for (const path of ["/?service=site", "/queries?service=site", "/endpoints/one?endpoint=/fine"])
    expect(plain(await page(path)), path).not.toContain("not recorded");
});
