// Spans that are no queries or calls, made through the API: with an SDK of the app's own (SDK=1) or without.
const { context, SpanKind, SpanStatusCode, trace } = require("@opentelemetry/api");
const { setTimeout: sleep } = require("node:timers/promises");
const { SECRET, serve, times } = require("./serve.cjs");

if (process.env.SDK) {
  const { NodeSDK, tracing } = require("@opentelemetry/sdk-node");
  new NodeSDK({ spanProcessors: [new tracing.NoopSpanProcessor()], autoDetectResources: false }).start();
}
const tracer = trace.getTracer("shop");

serve({
  async story() {
    const attributes = { items: 3, ids: [1, 2], api_key: SECRET, "url.query": `a=1&token=${SECRET}` };
    const render = tracer.startSpan("render", { attributes });
    await sleep(30);
    const inner = tracer.startSpan("price", {}, trace.setSpan(context.active(), render));
    inner.recordException(new Error(`no price for ${SECRET}`));
    inner.setStatus({ code: SpanStatusCode.ERROR, message: SECRET }).end();
    render.end();
    await sleep(100);
    tracer.startSpan("afterwards", { startTime: Date.now() - 90 }).end(Date.now() - 80);
    tracer.startSpan("GET", { kind: SpanKind.SERVER, attributes: { "http.method": "GET" } }).end();
    tracer.startSpan("never ends");
  },
  many: ({ n }) => times(n, (index) => tracer.startSpan(index % 2 ? "odd" : "even").end()),
});
