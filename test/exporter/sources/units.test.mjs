import { expect, test } from "vitest";
import { PRELOAD, ROOT, sandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";

test("a unit of work begins and ends without HTTP, with a timeline of its own", async () => {
  const box = sandbox();
  const inside = (path) => `require(${JSON.stringify(`${ROOT}/${path}`)})`;
  const script = `
    const { preloaded } = ${inside("dist/exporter/sources/preload.js")};
    const { Facts } = ${inside("dist/exporter/runtime/facts.js")};
    const { runInUnit, UnitOfWork } = ${inside("dist/exporter/runtime/unit-of-work.js")};
    const tracer = ${inside("node_modules/@opentelemetry/api")}.trace.getTracer("app");
    const recording = preloaded.start();
    const startSpan = recording.tracing.unitSpanStarter("test");

    for (const name of ["first", "second"]) {
      const span = startSpan(name, {});
      const facts = new Facts(recording.ingest.identity, "live", Date.now(), span.spanContext().spanId);
      const unit = new UnitOfWork(span, Object.assign(facts, { only: "entries" }));
      recording.begin(unit);
      runInUnit(unit, async () => {
        await new Promise(setImmediate);
        console.log(name);
        tracer.startSpan("query", { attributes: { "db.system": "sqlite", "db.statement": "SELECT " + name } }).end();
        span.end();
        tracer.startSpan("too late").end();
      });
    }`;
  const run = box.spawn(process.execPath, ["-e", script], { env: { NODE_OPTIONS: PRELOAD } });
  expect(await run.exited).toMatchObject({ code: 0, stderr: "" });

  const timelines = `SELECT arraySort(groupArray(concat(name, ' ', message))) AS entries FROM entries GROUP BY request_id ORDER BY 1`;
  await eventually(async () =>
    expect(await box.sql(timelines)).toEqual([
      { entries: ["SELECT first ", "info first"] },
      { entries: ["SELECT second ", "info second"] },
    ]),
  );
  await box.requests(0);
});
