import { afterAll, expect, test } from "vitest";
import { fixtureApp, PRELOAD, sandbox } from "../../support/sandbox.mjs";
import { startRedis } from "../../support/servers.mjs";
import { eventually } from "../../support/wait.mjs";
import { startSink } from "./sink.mjs";

const redis = await startRedis();
afterAll(() => redis.close());

const OWN_TRACING = `--require ${fixtureApp("capture/own-tracing.cjs")}`;
const LOADER_HOOK = `--import ${fixtureApp("capture/loader-hook.mjs")}`;

test.each([
  ["NodeSDK before listen", "traced.cjs", { START: "before" }],
  ["NodeSDK after listen", "traced.cjs", { START: "after" }],
  ["NodeSDK preloaded first", "traced.cjs", { START: "preload", NODE_OPTIONS: `${OWN_TRACING} ${PRELOAD}` }],
  ["NodeSDK with the ESM loader hook", "traced.mjs", { NODE_OPTIONS: `${PRELOAD} ${LOADER_HOOK}` }],
  ["Sentry before listen", "traced.cjs", { SDK: "sentry", START: "before" }],
  ["Sentry after listen", "traced.cjs", { SDK: "sentry", START: "after" }],
  ["Sentry on OpenTelemetry's provider", "traced.cjs", { SDK: "sentry", START: "before", BASIC: "1" }],
])("%s keeps its trace whole, and we store one row with its id", async (_name, file, env) => {
  const [box, sink] = [sandbox(), await startSink()];
  const endpoint = { OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${sink.url}/ours` };
  const app = await box.startApp(fixtureApp(`capture/${file}`), {
    env: { SINK: sink.url, REDIS: redis.url, ...endpoint, ...env },
  });
  if (env.START === "after") await app.send("/start");
  await app.send("/users/7");

  const [row] = await box.requests(1, "path != '/start'");
  // Sentry's default provider takes no span processor, so the query that only the app traces is not seen.
  const query_count = env.SDK && !env.BASIC ? 0 : 1;
  expect(row).toMatchObject({ route: "/users/:id", query_count, cache_reads: 1, call_count: 2 });
  expect(row.trace_id).not.toBe(row.id);
  await eventually(() => {
    const all = env.SDK === "sentry" ? sink.sentrySpans() : sink.spans("/own");
    const spans = all.filter(({ traceId }) => traceId === row.trace_id);
    const parentOf = (span) => spans.find(({ spanId }) => spanId === span.parentSpanId);
    const query = spans.find(({ name }) => /find user|SELECT/.test(name));
    expect(parentOf(query).name).toBe("work");
    expect(spans.filter((span) => !parentOf(span)).map(({ name }) => name)).toEqual([
      expect.stringMatching(/^GET/),
    ]);
  }, 30_000);
  expect(sink.at("/ours")).toEqual([]);
  expect(app.stderr).not.toContain("reqhouse:");
  if (env.START === "before" && !env.SDK) expect((await app.send("/counted")).text).toBe("1");
});

test("without an SDK, spans made through the API count, and nothing is sent or added to calls", async () => {
  const [box, sink] = [sandbox(), await startSink()];
  const env = { SINK: sink.url, OTEL_EXPORTER_OTLP_ENDPOINT: sink.url, OTEL_TRACES_EXPORTER: "none" };
  const app = await box.startApp(fixtureApp("capture/traced.cjs"), { env });
  const traceparent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
  await app.send("/users/7", { headers: { traceparent } });

  expect(await box.requests(1)).toMatchObject([{ query_count: 1, call_count: 2 }]);
  await app.stop("SIGUSR2");
  expect(sink.received.map(({ path, headers }) => [path, headers.traceparent])).toEqual([
    ["/by-fetch", undefined],
    ["/by-http", undefined],
  ]);
});

test("tracePropagation adds the trace to calls by fetch and http", async () => {
  const [box, sink] = [sandbox({ config: { tracePropagation: true } }), await startSink()];
  const app = await box.startApp(fixtureApp("capture/traced.mjs"), { env: { SINK: sink.url } });
  await app.send("/users/7");

  const [{ trace_id }] = await box.requests(1);
  const header = expect.stringMatching(new RegExp(`^00-${trace_id}-[0-9a-f]{16}-01$`));
  expect(sink.received.map(({ headers }) => headers.traceparent)).toEqual([header, header]);
});
