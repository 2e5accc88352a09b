// An app's own tracing, sent to SINK. It starts as SDK says: "otel" or "sentry".
module.exports = function startTracing() {
  if (process.env.SDK === "sentry") {
    const Sentry = require("@sentry/node");
    Sentry.init({
      dsn: `${process.env.SINK.replace("//", "//key@")}/1`,
      tracesSampleRate: 1,
      openTelemetryBasicTracerProvider: process.env.BASIC === "1",
    });
    return;
  }
  const { NodeSDK, metrics, tracing } = require("@opentelemetry/sdk-node");
  const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");
  const { IORedisInstrumentation } = require("@opentelemetry/instrumentation-ioredis");
  const exporter = new (require("@opentelemetry/exporter-trace-otlp-http").OTLPTraceExporter)({
    url: `${process.env.SINK}/own`,
  });
  const reader = new (class extends metrics.MetricReader {})();
  new NodeSDK({
    spanProcessors: [new tracing.SimpleSpanProcessor(exporter)],
    logRecordProcessors: [],
    metricReaders: [reader],
    instrumentations: [new HttpInstrumentation(), new IORedisInstrumentation()],
  }).start();
  globalThis.countedRequests = async () => {
    const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
    const durations = all.filter(({ descriptor }) => descriptor.name === "http.server.request.duration");
    return durations.flatMap(({ dataPoints }) => dataPoints).reduce((sum, { value }) => sum + value.count, 0);
  };
  // Instrumentations patch a module when it is next required.
  require("node:http");
};
if (process.env.START === "preload") module.exports();
