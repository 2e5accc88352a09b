import { expect, test } from "vitest";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { expectAttribution, SECRET, total, visit } from "./support.mjs";

const APP = fixtureApp("recorders/other-spans.cjs");
const QUIET = { OTEL_METRICS_EXPORTER: "none", OTEL_LOGS_EXPORTER: "none" };

test.each(["", "1"])("every other span is an entry, capped and redacted (SDK=%s)", async (SDK) => {
  const box = sandbox();
  const app = await box.startApp(APP, { env: { SDK, ...QUIET } });
  const { entries, exception_type } = await visit(box, app, "/story");
  expect(entries.map(({ kind, name, flags }) => [kind, name, ...flags].join())).toEqual([
    "span,price,failed",
    "span,render",
    "span,afterwards",
    "span,never ends,unfinished",
  ]);
  const [price, render, afterwards, neverEnds] = entries;
  expect(render.data).toEqual({
    "otel.scope.name": "shop",
    items: "3",
    ids: "[1,2]",
    api_key: "[REDACTED]",
    "url.query": "a=1&token=[REDACTED]",
  });
  expect(price.offset_ms).toBeGreaterThan(render.offset_ms + 20);
  expect(afterwards.offset_ms).toBeLessThan(neverEnds.offset_ms - 70);
  expect([exception_type, JSON.stringify(entries).includes(SECRET)]).toEqual(["", false]);

  const many = await visit(box, app, "/many", "n=250");
  expect([many.truncated, many.entries.length, total(many.entries)]).toEqual([["span"], 102, 250]);
  const rows = await expectAttribution(box, app, ["many"], () => ({ status: 200 }));
  for (const { id, query } of rows) {
    const [{ n }] = await box.sql(`SELECT toUInt32(count()) AS n FROM entries WHERE request_id = '${id}'`);
    expect(n).toBe(Number(query.at(-1)));
  }
});

test("recorders.spans: false leaves them out", async () => {
  const box = sandbox({ config: { recorders: { spans: false } } });
  expect((await visit(box, await box.startApp(APP), "/story")).entries).toEqual([]);
});
